// When a poll asks for a reload, renews the page in place, around the forms that a person is using.
// A real reload would reset their lists and drop their files, even those chosen while it is under way.
// On a page that has a form[data-stays], sending any form does the same, so each must lead back to the page.
"use strict";

(() => {
  let renewals = 0; // How many are under way or waiting.
  let latestRenewal = Promise.resolve();
  const beingSent = new Set();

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

  // Ends only if the Back button brings the page back as it was left.
  function leave() {
    location.reload();
    return new Promise((resolve) => window.addEventListener("pageshow", resolve, { once: true }));
  }

  // A form that was `sent` and refused stays as it is. Otherwise its files are used up, and unless it
  // is marked to stay, it gives way to its counterpart.
  async function renewPage(sent) {
    const reply = await fetch(location.href, { redirect: "manual" });
    if (!reply.ok) return leave(); // Such as a job that now leads to its result.
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const [shown, fresh] = [document, page].map((whole) => whole.querySelector("main"));
    const counterparts = new Map([...fresh.querySelectorAll("form")].map((form) => [identityOf(form), form]));
    const accepted = fresh.querySelector(":scope > .notice.error") ? undefined : sent;
    accepted?.querySelectorAll("[type=file]").forEach((field) => { field.value = ""; });
    const isDone = (form) => form === accepted && !form.matches("[data-stays]");
    const inUse = [...shown.querySelectorAll("form")].filter((form) => isInUse(form) && !isDone(form));
    shown.querySelectorAll(".plot").forEach((plot) => window.Plotly?.purge(plot));
    renew(shown, fresh, inUse.map((form) => [form, counterparts.get(identityOf(form))]));
    htmx.process(shown);
    addMissingScripts(page);
    document.dispatchEvent(new Event("renewed"));
  }

  // One at a time, or an older page could arrive after a newer one.
  function inTurn(renewal) {
    renewals += 1;
    latestRenewal = latestRenewal.then(renewal).catch(() => {}).finally(() => { renewals -= 1; });
    return latestRenewal;
  }

  async function send(form, body) {
    const main = document.querySelector("main");
    try {
      const reply = await fetch(form.getAttribute("action"), { method: "POST", body, redirect: "manual" });
      if (reply.type !== "opaqueredirect") throw new Error(`status ${reply.status}`);
      await renewPage(form);
    } catch (error) {
      const textContent = `The server did not confirm that (${error.message}). Reload the page to see where things stand.`;
      main.prepend(Object.assign(document.createElement("p"), { className: "notice error", role: "status", textContent }));
    }
    main.querySelector(":scope > .notice[role=status]")?.scrollIntoView({ block: "center" });
  }

  document.addEventListener("submit", async (event) => {
    const form = event.target;
    const main = form.closest("main:has(form[data-stays])");
    if (!main || form.method !== "post") return;
    event.preventDefault();
    if (beingSent.has(form)) return; // A double click.
    const body = new FormData(form, event.submitter);
    beingSent.add(form);
    main.ariaBusy = "true";
    await inTurn(() => send(form, body));
    beingSent.delete(form);
    main.ariaBusy = String(beingSent.size > 0);
  });
  document.addEventListener("htmx:beforeOnLoad", (event) => {
    if (!event.detail.xhr.getResponseHeader("HX-Refresh")) return;
    event.preventDefault();
    if (!renewals) inTurn(() => renewPage()); // If it fails, the next poll tries again.
  });
  // Each further poll would ask again, and a slow page would never arrive.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (renewals) event.preventDefault();
  });
})();
