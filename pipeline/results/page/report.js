"use strict";
// Corpus text only ever enters the page as text nodes. One page of rows exists at a time, so size costs little.
const PAGE_ROWS = 50;
const FORMULA_START = /^[=+\-@"]/;
const byId = (id) => document.getElementById(id);
const { tables, questions, words } = JSON.parse(byId("data").textContent);
// Variant to its correction and who gave it, before this page was opened. An override beats an answer.
const { answers, overrides } = JSON.parse(byId("earlier").textContent);
const earlier = new Map([...answers, ...overrides].map(([variant, ...decision]) => [variant, decision]));
const unanswered = questions.filter((question) => !earlier.has(question.variant));
tables.questions = {
  ...Object.fromEntries(["variant", "correction", "count", "others", "uses"].map((name) => [name, unanswered.map((q) => q[name])])),
  kind: unanswered.map((question) => `now ${question.outcome === "review" ? "in review" : question.outcome}`),
  total: unanswered.length,
};
const order = [...(unanswered.length ? ["questions"] : []), "review", "corrections"];
const [wordList, candidates] = [words.word.split("\t"), words.candidate.split("\t")];
const body = document.querySelector("#entries tbody");
const storageKey = `wordmend-${document.body.dataset.run}`;

// Variant to correction. A rejected variant maps to itself, which an overrides file reads as "protect".
const decisions = new Map(stored(() => JSON.parse(localStorage.getItem(storageKey))) ?? []);
let shown = unanswered.length ? "questions" : "corrections";
let matches = [];
let cursor = 0;

function stored(action) {
  try {
    return action();
  } catch {
    return null; // Some browsers give local files no storage.
  }
}

function element(tag, children, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function inContext(example, variant) {
  const escaped = variant.replace(/[$*\\^.+?()[\]{}|/]/g, "\\$&").replaceAll("'", "['’]").replaceAll(" ", " +");
  const found = new RegExp(`(?<![\\p{L}\\p{N}])${escaped}(?![\\p{L}\\p{N}])`, "iu").exec(example);
  if (!found) return [example];
  return [example.slice(0, found.index), element("mark", [found[0]]), example.slice(found.index + found[0].length)];
}

function detailOf(table, entry) {
  if (table.others) return table.others[entry].map((word, at) => `${at + 1}: ${word}`).join(" · ");
  return `${table.why[entry]}.${table.runners_up[entry] && ` Runners-up: ${table.runners_up[entry]}.`}`;
}

function rowAt(place) {
  const table = tables[shown];
  const entry = matches[place];
  const variant = table.variant[entry];
  const decided = decisions.get(variant) ?? earlier.get(variant)?.[0].toLowerCase();
  const state = decided === undefined ? "" : decided === variant ? "r" : decided === table.correction[entry] ? "a" : "e";
  const uses = table.uses?.[entry] ?? [table.example[entry]];
  const detail = place === cursor ? [element("div", [detailOf(table, entry)], { className: "detail" })] : [];
  const buttons = [["a", "accept"], ["r", "reject"], ["e", "edit"]].map(([key, label]) => {
    const button = element("button", [label], { tabIndex: -1, ariaPressed: String(state === key) });
    button.dataset.key = key;
    return button;
  });
  const row = element("tr", [
    element("td", [variant]),
    element("td", [state === "e" ? decided : table.correction[entry]]),
    element("td", [table.score?.[entry].toFixed(2) ?? ""], { className: "number" }),
    element("td", [table.count[entry].toLocaleString("en")], { className: "number" }),
    element("td", [table.kind[entry]]),
    element("td", [...uses.slice(0, detail.length ? 3 : 1).map((use) => element("div", inContext(use, variant))), ...detail]),
    element("td", buttons),
  ]);
  row.dataset.place = place;
  row.classList.toggle("current", place === cursor);
  row.classList.toggle("rejected", state === "r");
  return row;
}

function draw() {
  const table = tables[shown];
  const first = cursor - (cursor % PAGE_ROWS);
  const end = Math.min(matches.length, first + PAGE_ROWS);
  const number = (value) => value.toLocaleString("en");
  body.replaceChildren(...Array.from({ length: end - first }, (_, offset) => rowAt(first + offset)));
  const cut = table.total > table.variant.length ? ` (the most frequent of ${number(table.total)})` : "";
  const range = end ? `${number(first + 1)}–${number(end)} of ${number(matches.length)}${cut}` : "No entries";
  byId("status").textContent = `${range} · ${number(decisions.size)} decided`;
  for (const name of Object.keys(tables)) byId(`show-${name}`).ariaPressed = String(name === shown);
}

function reasonFor(word) {
  const [answer] = overrides.some(([variant]) => variant === word) ? [] : earlier.get(word) ?? [];
  if (answer) return answer === word ? "is left alone, as an answer says." : `is corrected to "${answer}", as an answer says.`;
  for (const [name, outcome] of [["corrections", "is corrected to"], ["review", "awaits review, as"]]) {
    const table = tables[name];
    const entry = table.variant.indexOf(word);
    if (entry >= 0) return `${outcome} "${table.correction[entry]}" (${table.why[entry]}).`;
  }
  const row = wordList.indexOf(word);
  if (row < 0 && words.is_whole) return "is not among the corpus's words.";
  if (row < 0) return "is not among the most frequent words. `wordmend explain` knows them all.";
  const template = words.templates[words.reason[row]].replace("{score}", (words.cents[row] / 100).toFixed(2));
  return `is left alone. ${template.replace("{candidate}", () => candidates[row])}`;
}

function show(name) {
  const table = tables[(shown = name)];
  const wanted = byId("search").value.trim().toLowerCase().normalize().replaceAll("’", "'");
  const hasReason = wordList.includes(wanted) || (wanted && !table.kind.includes(wanted));
  byId("reason").replaceChildren(...(hasReason ? [element("b", [wanted]), ` ${reasonFor(wanted)}`] : []));
  matches = [];
  table.variant.forEach((variant, entry) => {
    if (variant.includes(wanted) || table.correction[entry].includes(wanted) || table.kind[entry] === wanted) {
      matches.push(entry);
    }
  });
  cursor = 0;
  draw();
}

function move(by) {
  cursor = Math.max(0, Math.min(matches.length - 1, cursor + by));
  draw();
  body.querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

function current(column) {
  return tables[shown][column]?.[matches[cursor]];
}

function decide(correction, step = 1) {
  if (!matches.length || correction === undefined || correction === "") return;
  if (correction === null) decisions.delete(current("variant"));
  else decisions.set(current("variant"), correction);
  stored(() => localStorage.setItem(storageKey, JSON.stringify([...decisions])));
  move(step);
}

function edit() {
  if (!matches.length) return;
  const input = element("input", [], { value: decisions.get(current("variant")) ?? current("correction") });
  input.ariaLabel = "Correction";
  input.oninput = () => input.setCustomValidity("");
  input.onkeydown = (event) => {
    const text = input.value.replace(/\s+/g, " ").trim().toLowerCase();
    if (event.key === "Escape") draw();
    if (event.key !== "Enter") return;
    if (!FORMULA_START.test(text)) return decide(text || current("variant"));
    input.setCustomValidity(`A correction cannot start with ${text[0]}`);
    input.reportValidity();
  };
  body.querySelector(".current").children[1].replaceChildren(input);
  input.select();
  input.focus();
}

function download() {
  const all = new Map([...earlier, ...[...decisions].map(([variant, correction]) => [variant, [correction, "person"]])]);
  const rows = [["variant", "correction", "by"], ...[...all].map(([variant, decision]) => [variant, ...decision])];
  const guarded = (cell) => (FORMULA_START.test(cell.replace(/^'+/, "")) ? `'${cell}` : cell);
  const lines = rows.map((row) => `${row.map(guarded).join("\t")}\n`);
  const href = URL.createObjectURL(new Blob(lines, { type: "text/tab-separated-values" }));
  element("a", [], { href, download: "overrides.tsv" }).click();
}

const actions = new Map(Object.entries({
  j: () => move(1),
  k: () => move(-1),
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  ArrowRight: () => move(PAGE_ROWS),
  ArrowLeft: () => move(-PAGE_ROWS),
  a: () => decide(current("correction")),
  r: () => decide(current("variant")),
  u: () => decide(null, 0),
  e: edit,
  ...Object.fromEntries([1, 2, 3, 4].map((key) => [key, () => decide(current("others")?.[key - 1])])),
  t: () => show(order[(order.indexOf(shown) + 1) % order.length]),
  d: download,
  "/": () => byId("search").focus(),
}));

document.onkeydown = (event) => {
  if (event.target.tagName === "INPUT") {
    if (event.target.id === "search" && ["Enter", "Escape"].includes(event.key)) event.target.blur();
  } else if (actions.has(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    actions.get(event.key)();
  }
};
body.onclick = (event) => {
  if (event.target.tagName === "INPUT" || !getSelection().isCollapsed) return;
  cursor = Number(event.target.closest("tr").dataset.place);
  draw();
  actions.get(event.target.dataset.key)?.();
};
byId("search").oninput = () => show(shown);
byId("previous").onclick = actions.get("ArrowLeft");
byId("next").onclick = actions.get("ArrowRight");
byId("download").onclick = download;
for (const name of Object.keys(tables)) byId(`show-${name}`).onclick = () => show(name);
show(shown);
