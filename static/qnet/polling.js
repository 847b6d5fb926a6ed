// Stops the polls once one has asked for a reload. Each further poll would ask again, and so
// cancel a reload that is still under way: a slow page would never arrive.
"use strict";

(() => {
  let isReloading = false;
  document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
    if (detail.xhr.getResponseHeader("HX-Refresh")) isReloading = true;
  });
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (isReloading) event.preventDefault();
  });
  // The Back button can bring the page back as it was left.
  window.addEventListener("pageshow", ({ persisted }) => {
    if (persisted) isReloading = false;
  });
})();
