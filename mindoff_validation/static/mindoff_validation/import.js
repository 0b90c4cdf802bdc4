"use strict";
// The server imports once in any case, but the answer to a second click would hide the counts.
{
  let isSent = false;
  window.addEventListener("pageshow", () => (isSent = false));
  document.getElementById("import-confirm")?.addEventListener("submit", (event) => {
    if (isSent) event.preventDefault();
    isSent = true;
  });
}

// A new answer counts only once it is previewed.
document.getElementById("import-questions")?.addEventListener("change", () => {
  document.querySelector("#import-confirm .default")?.remove();
});
