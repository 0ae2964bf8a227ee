// Streamlit's own Plotly element is built anew whenever its data change, which blinks and loses the zoom.
// This one stays, and is only given new data.

function library() {
  window.plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "plotly.min.js", onload: resolve });
    script.onerror = () => reject(delete window.plotlyLoaded);
    document.head.append(script);
  });
  return window.plotlyLoaded;
}

function mount(parent) {
  const plot = parent.appendChild(Object.assign(document.createElement("div"), { className: "chart" }));
  const watcher = new ResizeObserver(() => {
    if (!plot.isConnected) {
      watcher.disconnect();
      window.Plotly?.purge(plot);
    } else if (plot.data && plot.offsetWidth) {
      Plotly.Plots.resize(plot);
    }
  });
  watcher.observe(plot);
  return plot;
}

export default function ({ parentElement, data, setStateValue }) {
  const plot = parentElement.querySelector(".chart") ?? mount(parentElement);
  const { figure, config, reportZoom } = JSON.parse(data.spec);
  plot.style.height = `${figure.layout.height}px`;
  library().then(async () => {
    await Plotly.react(plot, figure.data, figure.layout, config);
    plot.removeAllListeners("plotly_relayout");
    if (!reportZoom) return;
    plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
      const { autorange, range } = plot.layout.xaxis;
      setStateValue("zoom", autorange ? null : { view: figure.layout.uirevision, range });
    });
  });
}
