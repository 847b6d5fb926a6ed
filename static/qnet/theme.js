// Light or dark, as the system says unless the user has chosen; and filters that apply at once.
"use strict";

(() => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");

  function apply() {
    root.dataset.theme = localStorage.getItem("theme") || (system.matches ? "dark" : "light");
    document.dispatchEvent(new Event("themed"));
  }

  apply();
  system.addEventListener("change", apply);
  document.addEventListener("click", ({ target }) => {
    if (target.id !== "theme") return;
    localStorage.setItem("theme", root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  });

  // Arrow keys change a list at every step, so keyboard users keep the button.
  let typing = false;
  document.addEventListener("keydown", () => (typing = true));
  document.addEventListener("pointerdown", () => (typing = false));
  document.addEventListener("change", ({ target }) => {
    if (!typing) target.closest("form[data-submit-on-change]")?.requestSubmit();
  });
  document.addEventListener("formdata", ({ target, formData }) => {
    if (target.method !== "get") return;
    const entries = [...formData];
    for (const [key] of entries) formData.delete(key);
    for (const [key, value] of entries) if (value) formData.append(key, value);
  }, true);
})();
