// Searches, sorts and turns the pages of a table in place. Without this script, each loads the page.
"use strict";

(() => {
  let underWay;
  let pause;

  async function show(listing, url) {
    underWay?.abort();
    underWay = new AbortController();
    let fresh;
    try {
      const reply = await fetch(url, { signal: underWay.signal });
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      fresh = page.getElementById(listing.id);
    } catch (error) {
      if (error.name === "AbortError") return;
    }
    if (!fresh) return location.assign(url);
    listing.querySelector(".rows").replaceWith(fresh.querySelector(".rows"));
    // The search field stays, since it may be typed in. Only what it sends along is renewed.
    listing.querySelectorAll("input[type=hidden]").forEach((input) => input.remove());
    listing.querySelector("form")?.append(...fresh.querySelectorAll("input[type=hidden]"));
    history.replaceState(null, "", url.split("#")[0]);
  }

  function search(form) {
    clearTimeout(pause);
    const query = new URLSearchParams(new FormData(form));
    show(form.closest(".listing"), `${location.pathname}?${query}`);
  }

  document.addEventListener("click", async (event) => {
    const link = event.target.closest(".listing a[data-browse]");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const listing = link.closest(".listing");
    await show(listing, link.href);
    const again = [...listing.querySelectorAll("a[data-browse]")].find((one) => one.text === link.text);
    again?.focus({ preventScroll: true });
  });
  document.addEventListener("input", ({ target }) => {
    if (!target.form?.matches("[data-browse]")) return;
    clearTimeout(pause);
    pause = setTimeout(search, 250, target.form);
  });
  document.addEventListener("submit", (event) => {
    if (!event.target.matches("[data-browse]")) return;
    event.preventDefault();
    search(event.target);
  });
})();
