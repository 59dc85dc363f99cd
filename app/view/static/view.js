// Keeps a page up to date with the log. The server renders it all; this only lays it over the old.

const IDLE_MS = 700, HURRIED_MS = 200, TYPING_MS = 120, LONGEST_MS = 2000, REST_PER_WORK = 3;
const main = document.querySelector("main");
const trouble = document.querySelector("#trouble");
const compare = document.querySelector("#compare");
const chosen = new Set();
const waiting = new WeakMap();
let timer, latest = 0;

async function refresh() {
  if (document.hidden) return;
  const own = ++latest, start = performance.now();
  let fresh, complaint = "";
  try {
    const headers = { [main.dataset.header]: main.dataset.version };
    const reply = await fetch(location.href, { headers });
    fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    if (!reply.ok) complaint = (fresh.querySelector("main") ?? fresh.body).textContent;
  } catch {
    complaint = "'tandelta view' has stopped.";
  }
  if (own !== latest) return;
  trouble.hidden = !complaint || !main.dataset.version;
  trouble.textContent = `This page is no longer kept up to date. ${complaint}`;
  if (!complaint && fresh.querySelector("main")) {
    document.title = fresh.title;
    overlay(main, fresh.querySelector("main"));
    showChoice();
  }
  refreshIn(pauseAfter(start, "hurry" in main.dataset ? HURRIED_MS : IDLE_MS));
}

// What is costly is asked for less often, which leaves the processor to the measurement.
function pauseAfter(start, least) {
  return Math.min(Math.max(least, REST_PER_WORK * (performance.now() - start)), LONGEST_MS);
}

function refreshIn(milliseconds) {
  clearTimeout(timer);
  timer = setTimeout(refresh, milliseconds);
}

// Changes only what differs, so that the scroll, the focus and any selection stay.
function overlay(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.nodeName === "FIGURE" && old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeName !== "IMG" && !old.querySelector("img") && old.isEqualNode(fresh)) return;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (name === "src") redraw(old, value);
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const olds = [...old.childNodes], news = [...fresh.childNodes];
  news.forEach((node, index) => (olds[index] ? overlay(olds[index], node) : old.append(node)));
  olds.slice(news.length).forEach((node) => node.remove());
}

// The old picture stays until the new one has come, and only one is asked for at a time.
async function redraw(image, source) {
  const busy = waiting.has(image);
  waiting.set(image, source);
  if (busy) return;
  while (image.isConnected && image.getAttribute("src") !== waiting.get(image)) {
    const start = performance.now();
    if (image.complete) image.src = waiting.get(image);
    await image.decode().catch(() => {});
    await new Promise((done) => setTimeout(done, pauseAfter(start, HURRIED_MS)));
  }
  waiting.delete(image);
}

// The choice outlasts a search, so runs can be gathered from several.
function showChoice() {
  if (!compare) return;
  const boxes = [...main.querySelectorAll("[name=run]")], all = main.querySelector("#all");
  for (const box of boxes) box.checked = chosen.has(box.value);
  if (all) all.checked = boxes.every((box) => box.checked);
  const button = compare.querySelector("button");
  button.disabled = !chosen.size;
  button.textContent = `Compare ${chosen.size || ""}`;
  button.title = chosen.size ? "" : "Tick the runs to compare";
}

if (compare) {
  main.addEventListener("change", ({ target }) => {
    for (const box of target.id === "all" ? main.querySelectorAll("[name=run]") : [target]) {
      chosen[target.checked ? "add" : "delete"](box.value);
    }
    showChoice();
  });
  compare.addEventListener("formdata", ({ formData }) => {
    formData.delete("run");
    for (const run of chosen) formData.append("run", run);
  });
  const search = document.querySelector("#search");
  for (const kind of ["input", "submit"]) {
    search.addEventListener(kind, (event) => {
      event.preventDefault();
      history.replaceState(null, "", `?${new URLSearchParams(new FormData(search))}`);
      latest++;
      refreshIn(TYPING_MS);
    });
  }
  addEventListener("pageshow", () => {
    for (const box of main.querySelectorAll("[name=run]:checked")) chosen.add(box.value);
    showChoice();
  });
}
document.addEventListener("visibilitychange", () => refreshIn(0));
refreshIn(HURRIED_MS);
