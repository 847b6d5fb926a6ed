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
    // The table's files follow its search and its order.
    const files = fresh.querySelectorAll(".tools a[download]");
    listing.querySelectorAll(".tools a[download]").forEach((link, k) => link.replaceWith(files[k]));
    history.replaceState(null, "", url);
  }

  // The page's address as it is now, with these parameters changed. Other tables keep theirs.
  function addressWith(changes) {
    const query = new URLSearchParams(location.search);
    for (const [key, value] of Object.entries(changes)) {
      if (value) query.set(key, value);
      else query.delete(key);
    }
    return `${location.pathname}?${query}`;
  }

  function search(form) {
    clearTimeout(pause);
    const listing = form.closest(".listing");
    const { name, value } = form.querySelector("[type=search]");
    show(listing, addressWith({ [name]: value, [listing.dataset.pageKey]: "" }));
  }

  function follow(listing, link) {
    const { pageKey } = listing.dataset;
    const sortKey = pageKey === "page" ? "sort" : `${pageKey}_sort`;
    const asked = new URL(link.href).searchParams;
    return show(listing, addressWith({ [pageKey]: asked.get(pageKey), [sortKey]: asked.get(sortKey) }));
  }

  document.addEventListener("click", async (event) => {
    const link = event.target.closest(".listing a[data-browse]");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const listing = link.closest(".listing");
    await follow(listing, link);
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
