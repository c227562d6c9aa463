// Selection, filters, views and keys.

const VIEWS = ["source", "totals", "graph", "ssa"];
let selected = null;
let shownFunction = 0;

function select(line, block = "nearest") {
  selected?.element.removeAttribute("aria-selected");
  selected = line;
  line.element.setAttribute("aria-selected", "true");
  byId("source").setAttribute("aria-activedescendant", line.element.id);
  const left = byId("source").scrollLeft;
  line.element.scrollIntoView({ block });
  byId("source").scrollLeft = left;
  shownFunction = Math.max(0, functionAt(line));
  drawDetails(line, goTo);
}

function goTo(line) {
  showView("source");
  select(line, "center");
  byId("source").focus();
}

/** Selects the nearest line in a direction that `isWanted` accepts, or the one `distance` such lines away. */
function step(direction, isWanted, distance = 1) {
  const at = lines.indexOf(selected);
  const beyond = (direction > 0 ? lines.slice(at + 1) : lines.slice(0, at).reverse()).filter(isWanted);
  if (beyond.length > 0) select(beyond[Math.min(distance, beyond.length) - 1]);
}

const hasMatch = (line) => matching(line).length > 0;
const isVisible = (line) => !byId("only-matching").checked || hasMatch(line);

function showView(chosen) {
  for (const view of VIEWS) {
    byId(`view-${view}`).hidden = view !== chosen;
    fill(byId(`tab-${view}`), { "aria-selected": String(view === chosen), tabindex: view === chosen ? 0 : -1 }, []);
  }
  const draw = { graph: drawGraph, ssa: drawSsa }[chosen];
  if (draw && data.functions.length > 0) {
    byId(`${chosen}-function`).value = shownFunction;
    draw(data.functions[shownFunction], goTo);
  }
}

function applyFilter() {
  const chosen = (id) => new Set([...byId(id).querySelectorAll(":checked")].map((box) => box.value));
  const { selectedIndex, selectedOptions } = byId("filter-function");
  Object.assign(filter, { statuses: chosen("statuses"), kinds: chosen("kinds"), function: selectedIndex > 0 ? selectedOptions[0].textContent : null });
  lines.filter((line) => line.items.length > 0).forEach(drawLine);
  drawOverview(goTo);
  byId("source").classList.toggle("only-matching", byId("only-matching").checked);
  show(byId("matches"), `${items.filter((item) => filter.admits(item)).length} shown`);
  const first = lines.find(hasMatch);
  if (selected) select(hasMatch(selected) ? selected : (first ?? selected));
}

/** Shows one kind, or one function, and nothing else. */
function showOnly(kind, name) {
  for (const box of byId("kinds").querySelectorAll("input")) box.checked = [null, box.value].includes(kind);
  byId("filter-function").selectedIndex = Math.max(0, [...byId("filter-function").options].findLastIndex((it) => it.textContent === name));
  applyFilter();
  goTo(lines.find(hasMatch) ?? selected);
}

function drawFilters() {
  const chip = (value, count, isOn, label) => {
    const box = html("input", { type: "checkbox", value, checked: isOn && "" });
    return count > 0 && html("label", { class: `chip ${label ? value : ""}` }, box, " ", label, ` ${value} `, muted(String(count)));
  };
  const statuses = [...CHECK_STATUSES, "branch", "trivial"].map((status) => chip(status, countOf(items, status), filter.statuses.has(status), sign(status)));
  const ofKind = (kind) => checks.filter((check) => check.kind === kind).length;
  fill(byId("statuses"), {}, statuses);
  fill(byId("kinds"), {}, [KINDS.map((kind) => chip(kind, ofKind(kind), true)), html("input", { type: "checkbox", value: "branch", checked: "", hidden: "" })]);
  fill(byId("filter-function"), {}, options(["all", ...new Set(items.map((item) => item.function))]));
  byId("view-source").querySelector(".toolbar").addEventListener("change", applyFilter);
}

function bindKeys() {
  const on = (target, actions) => target.addEventListener("keydown", (event) => {
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
    event.preventDefault();
    action(event);
  });
  const move = (direction, distance) => () => step(direction, isVisible, distance);
  on(byId("source"), { ArrowDown: move(1, 1), ArrowUp: move(-1, 1), PageDown: move(1, 20), PageUp: move(-1, 20), End: move(1, Infinity), Home: move(-1, Infinity) });
  on(byId("view-source"), { n: () => step(1, hasMatch), p: () => step(-1, hasMatch) });
  VIEWS.forEach((view, at) => {
    const turn = (by) => () => {
      const next = VIEWS.at((at + by) % VIEWS.length);
      showView(next);
      byId(`tab-${next}`).focus();
    };
    on(byId(`tab-${view}`), { ArrowRight: turn(1), ArrowLeft: turn(-1) });
  });
}

function bindControls() {
  for (const view of VIEWS) fill(byId(`tab-${view}`), { click: () => showView(view) }, []);
  for (const view of ["graph", "ssa"]) {
    const change = (event) => {
      shownFunction = Number(event.target.value);
      showView(view);
    };
    fill(byId(`${view}-function`), { change }, options(data.functions.map((it) => it.name)));
  }
  fill(byId("fully-optimised"), { change: () => showView("ssa") }, []);
  fill(byId("next"), { click: () => step(1, hasMatch) }, []);
  fill(byId("previous"), { click: () => step(-1, hasMatch) }, []);
  const theme = byId("theme");
  theme.ariaPressed = matchMedia("(prefers-color-scheme: dark)").matches;
  theme.addEventListener("click", () => {
    theme.ariaPressed = theme.ariaPressed !== "true";
    document.documentElement.dataset.theme = theme.ariaPressed === "true" ? "dark" : "light";
  });
}

/** The line that the address names, as in `#L12`; else the one that most needs a look. */
function firstLine() {
  const named = lines.find((line) => location.hash === `#L${line.line}`);
  const having = (status) => lines.find((line) => line.items.some((item) => item.status === status));
  return named ?? ["fails", "unknown", "hoisted", "proved"].map(having).find(Boolean) ?? lines[0];
}

const title = shortened(data.files[0]?.name ?? "", 80);
document.title = `${title} · Fencepost`;
show(byId("title"), title, data.files.length > 1 && muted(` and ${counted(data.files.length - 1, "more file")}`));
drawSummary();
drawSource(select);
drawTotals((kind) => showOnly(kind, null), (name) => showOnly(null, name));
drawFilters();
applyFilter();
bindControls();
bindKeys();
showView("source");
if (lines.length > 0) goTo(firstLine());
