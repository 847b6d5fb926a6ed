// When a poll asks for a reload, renews the page in place, around the forms that a person is using.
// A real reload would reset their lists and drop their files, even those chosen while it is under way.
"use strict";

(() => {
  let isRenewing = false;

  const fieldsOf = (form) => [...form.querySelectorAll("input:not([type=hidden]), select, textarea")];

  function isInUse(form) {
    const untouched = form.cloneNode(true);
    untouched.reset();
    const atFirst = fieldsOf(untouched);
    const isEdited = (field, k) => field.value !== atFirst[k].value || field.checked !== atFirst[k].checked;
    const isOpen = form.contains(document.activeElement) || form.querySelector("details[open]");
    return atFirst.length > 0 && (isOpen || fieldsOf(form).some(isEdited));
  }

  // What a form has in common with its counterpart on the fresh page.
  function identityOf(form) {
    const target = (form.getAttribute("action") ?? "").split("?")[0];
    return `${target} ${fieldsOf(form)[0]?.name}`;
  }

  // Gives `shown` the children of `fresh`. The forms of `pairs`, each [shown, fresh], stay where they
  // are, since moving one would take its focus and close its open list.
  function renew(shown, fresh, pairs) {
    const childWith = (parent, form) => [...parent.children].find((child) => child.contains(form));
    const inside = pairs.filter(([form, counterpart]) => shown.contains(form) && fresh.contains(counterpart));
    const kept = new Map(inside.map(([form, counterpart]) => [childWith(fresh, counterpart), childWith(shown, form)]));
    const staying = new Set(kept.values());
    [...shown.childNodes].filter((node) => !staying.has(node)).forEach((node) => node.remove());
    let previous;
    for (const node of [...fresh.childNodes]) {
      const own = kept.get(node);
      if (own && !own.matches("form")) renew(own, node, inside);
      if (!own && previous) previous.after(node);
      if (!own && !previous) shown.prepend(node);
      previous = own ?? node;
    }
  }

  // A page loads Plotly only once it has something to draw.
  function addMissingScripts(page) {
    for (const { src, type } of page.querySelectorAll("head script[src]")) {
      if ([...document.scripts].some((script) => script.src === src)) continue;
      document.head.append(Object.assign(document.createElement("script"), { src, type, async: false }));
    }
  }

  async function renewPage() {
    const reply = await fetch(location.href, { redirect: "manual" });
    if (!reply.ok) return location.reload(); // Such as a job that now leads to its result.
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const [shown, fresh] = [document, page].map((whole) => whole.querySelector("main"));
    const counterparts = new Map([...fresh.querySelectorAll("form")].map((form) => [identityOf(form), form]));
    const inUse = [...shown.querySelectorAll("form")].filter(isInUse);
    shown.querySelectorAll(".plot").forEach((plot) => window.Plotly?.purge(plot));
    renew(shown, fresh, inUse.map((form) => [form, counterparts.get(identityOf(form))]));
    htmx.process(shown);
    addMissingScripts(page);
    document.dispatchEvent(new Event("renewed"));
    isRenewing = false;
  }

  document.addEventListener("htmx:beforeOnLoad", (event) => {
    if (!event.detail.xhr.getResponseHeader("HX-Refresh")) return;
    event.preventDefault();
    if (isRenewing) return;
    isRenewing = true;
    renewPage().catch(() => { isRenewing = false; }); // The next poll tries again.
  });
  // Each further poll would ask again, and a slow page would never arrive.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (isRenewing) event.preventDefault();
  });
  // The Back button can bring the page back as it was left.
  window.addEventListener("pageshow", ({ persisted }) => {
    if (persisted) isRenewing = false;
  });
})();
