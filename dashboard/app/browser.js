// A browser set to English drops a comma typed into a number, so that 3,5 becomes 35.
function commaToPoint(event) {
  if (event.target.type !== "number" || !event.data?.includes(",")) return;
  event.preventDefault();
  document.execCommand("insertText", false, event.data.replace(",", "."));
}

// Streamlit's calendars take their months and their first day of the week from the browser's language.
function lendLanguage(language) {
  delete navigator.language;
  if (language !== "en") Object.defineProperty(navigator, "language", { value: language, configurable: true });
}

// The second half of a double click may land on a button that has only just been uncovered.
function singleClick(event) {
  if (event.detail > 1 && event.target.closest('[class*="st-key-piece-"] button')) event.stopPropagation();
}

export default function ({ data }) {
  document.documentElement.lang = data.language;
  lendLanguage(data.language);
  window.singleClick ??= singleClick;
  document.addEventListener("click", window.singleClick, true);
  document.removeEventListener("beforeinput", window.commaToPoint);
  window.commaToPoint = commaToPoint;
  if (data.decimalComma) document.addEventListener("beforeinput", commaToPoint);
}
