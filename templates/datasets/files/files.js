// Uploads with progress, and the wait while a table is read.
"use strict";

const busy = { uploads: 0, typed: false, failed: false, leavingUntil: 0 };

function reloadWhenIdle() {
  // A reload would cancel a link or form that is on its way, and drop a file that has been chosen.
  const hasChosen = [...document.querySelectorAll("[type=file]")].some((input) => input.files.length);
  if (hasChosen || Date.now() < busy.leavingUntil) setTimeout(reloadWhenIdle, 1000);
  else if (!busy.uploads && !busy.typed && !busy.failed) location.assign(location.pathname + location.search);
}

function transfer(form, file) {
  const item = form.querySelector(".transfers").appendChild(document.createElement("li"));
  const [label, bar] = [document.createElement("span"), document.createElement("progress")];
  label.textContent = file.name;
  bar.setAttribute("aria-label", file.name);
  item.append(label, bar);
  const fail = (message) => {
    busy.failed = true;
    item.className = "text-danger";
    item.textContent = `${file.name}: ${message || form.dataset.failed}`;
  };
  const { limit, tooLarge } = document.querySelector("[data-drop]").dataset;
  if (file.size > Number(limit)) return fail(tooLarge);
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    const query = new URLSearchParams({ replacing: form.elements.replacing?.value ?? "", seen: form.elements.seen.value });
    request.open("PUT", `${form.action}/${encodeURIComponent(file.name.toWellFormed())}?${query}`);
    request.setRequestHeader("X-CSRF-Token", form.elements.csrf.value);
    request.setRequestHeader("Accept", "application/json");
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = (event) => Object.assign(bar, { max: event.total, value: event.loaded });
    request.upload.onload = () => (label.textContent = `${file.name}: ${form.dataset.saving}`);
    request.onloadend = () => {
      if (request.status === 201) item.textContent = `${file.name} ✓`;
      else fail(request.response?.error?.message);
      resolve();
    };
    request.send(file);
  });
}

async function upload(form, files) {
  const present = [...document.querySelectorAll("[data-file]")].map((item) => item.dataset.file);
  const isWanted = (file) =>
    form.elements.replacing || !present.includes(file.name) || confirm(`${file.name}: ${form.dataset.replaces}`);
  const wanted = [...files].filter(isWanted);
  form.reset();
  if (!wanted.length) return;
  busy.failed = false;
  busy.uploads += 1;
  for (const file of wanted) await transfer(form, file);
  busy.uploads -= 1;
  reloadWhenIdle();
}

for (const form of document.querySelectorAll("[data-upload]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    upload(form, form.elements.file.files);
  });
}

for (const zone of document.querySelectorAll("[data-drop]")) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("dropping", type === "dragover");
      if (type === "drop") upload(zone.querySelector("form"), event.dataTransfer.files);
    });
  }
}

document.querySelector("[data-grid]")?.addEventListener("input", () => (busy.typed = true));
document.querySelector("[data-grid]")?.addEventListener("submit", () => (busy.typed = false));
addEventListener("beforeunload", (event) => {
  if (busy.uploads || busy.typed) event.preventDefault();
  else busy.leavingUntil = Date.now() + 15000; // A download begins like this too, and the page stays.
});

// The page itself is asked, since the job may be another editor's.
async function followReading() {
  try {
    const fresh = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    for (const box of document.querySelectorAll("[data-reading]")) {
      const later = fresh.querySelector(`[data-reading="${box.dataset.reading}"]`);
      box.replaceWith(later ?? "");
      if (!later) reloadWhenIdle();
    }
  } catch {
    // The server may be restarting, and the job will resume.
  }
  if (document.querySelector("[data-reading]")) setTimeout(followReading, 1000);
}

if (document.querySelector("[data-reading]")) setTimeout(followReading, 500);
