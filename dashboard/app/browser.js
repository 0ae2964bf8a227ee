// A browser set to English drops a comma typed into a number, so that 3,5 becomes 35.
function commaToPoint(event) {
  if (event.target.type !== "number" || !event.data?.includes(",")) return;
  event.preventDefault();
  document.execCommand("insertText", false, event.data.replace(",", "."));
}

export default function ({ data }) {
  document.documentElement.lang = data.language;
  document.removeEventListener("beforeinput", window.commaToPoint);
  window.commaToPoint = commaToPoint;
  if (data.decimalComma) document.addEventListener("beforeinput", commaToPoint);
}
