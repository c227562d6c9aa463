// Uses the page as a reader would: through its document, and nothing of its scripts.

const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const text = (selector) => one(selector).textContent;
const line = (number) => all(".line")[number - 1];
const numbers = (selector) => all(`${selector} .number`).filter((it) => it.checkVisibility()).map((it) => Number(it.textContent));
const selected = () => numbers(".line[aria-selected=true]")[0];
const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

function choose(selector, label) {
  const menu = one(selector);
  menu.selectedIndex = [...menu.options].findIndex((option) => option.textContent === label);
  menu.dispatchEvent(new Event("change", { bubbles: true }));
}

function same(found, wanted) {
  if (JSON.stringify(found) !== JSON.stringify(wanted)) throw Error(`${JSON.stringify(found)} is not ${JSON.stringify(wanted)}`);
}

function has(whole, part) {
  if (!whole.includes(part)) throw Error(`${JSON.stringify(part)} is not in ${JSON.stringify(whole)}`);
}

const SUITES = {};

SUITES.small = {
  "markup in a comment or a name is text"() {
    has(line(1).textContent, '<b id="injected">markup in a comment</b> &amp;');
    has(text("h1"), "<img src=x");
    same(all("#injected, img"), []);
  },
  "the failing line is selected first, with its input"() {
    same(selected(), 14);
    has(text("#details"), "fails on");
  },
  "a click shows a line's checks and reasons"() {
    line(9).click();
    same(selected(), 9);
    for (const part of ["table[j]", "removed: proved", "j < 20", "since"]) has(text("#details"), part);
  },
  "a reason leads to the line that it comes from"() {
    one("#details .link").click();
    same(selected(), 8);
  },
  "a loop's invariant is plotted over the chosen variables"() {
    choose("#details label:nth-child(1) select", "i");
    choose("#details label:nth-child(2) select", "j");
    has(one(".plot").ariaLabel, "i and j");
    const dots = all(".plot circle").length;
    choose("#details label:nth-child(2) select", "i");
    same([dots >= 11, all(".plot circle").length], [true, 11]);
  },
  "keys move the selection"() {
    one("#source").focus();
    const after = (key) => (press(key), selected());
    same(["Home", "ArrowDown", "n", "n", "p", "End", "p", "ArrowUp"].map(after), [1, 2, 8, 9, 8, 17, 16, 15]);
  },
  "each status has its own sign"() {
    same([9, 14, 16].map((number) => line(number).querySelector(".sign").textContent), ["✓", "✗", "?"]);
  },
  "filters choose by status, kind and function"() {
    const toggled = (selector) => {
      one(selector).click();
      const found = numbers(".line.matches");
      one(selector).click();
      return found;
    };
    same(numbers(".line.matches"), [8, 9, 10, 11, 14, 16]);
    same(toggled("#statuses [value=proved]"), [10, 14, 16]);
    same(toggled("#statuses [value=trivial]").includes(4), true);
    same(toggled("#kinds [value=bounds]"), [8, 10, 11, 16]);
    choose("#filter-function", "half");
    same(numbers(".line.matches"), []);
    choose("#filter-function", "all");
    one("#only-matching").click();
    same(numbers(".line"), [8, 9, 10, 11, 14, 16]);
    one("#only-matching").click();
  },
  "totals count by kind, and lead to the source"() {
    one("#tab-totals").click();
    const cells = [...one("#totals tbody tr").cells].map((cell) => cell.textContent);
    same(cells.slice(0, 6), ["bounds", "1", "1", "0", "0", "1"]);
    one("#totals .link").click();
    same(numbers(".line.matches"), [9, 10, 14]);
  },
  "the graph marks the removed edge"() {
    one("#tab-graph").click();
    has(all("#graph .edge.removed").map((edge) => edge.textContent).join(), "✗ true");
    same(all("#graph .edge.back").length, 1);
    all("#graph .node").find((node) => node.textContent.includes("i > 20")).dispatchEvent(new Event("click"));
    has(text("#block"), "branch");
  },
  "arrow keys reach the SSA, which has lost its proved checks"() {
    one("#tab-graph").focus();
    press("ArrowRight");
    same(one("#ssa-before").checkVisibility(), true);
    same([all("#ssa-before .check.proved").length > 0, all("#ssa-after .check.proved").length], [true, 0]);
    has(text("#ssa-after .check.unknown"), "check index");
  },
  "the theme switches"() {
    const before = getComputedStyle(document.body).backgroundColor;
    one("#theme").click();
    same(getComputedStyle(document.body).backgroundColor === before, false);
  },
  "nothing is fetched"() {
    same(performance.getEntriesByType("resource"), []);
  },
};

SUITES.large = {
  "every line is there, and the first kept check is in view"() {
    same([all(".line").length, selected()], [2000, 95]);
    const { top, bottom } = line(95).getBoundingClientRect();
    same(top > 0 && bottom < innerHeight, true);
  },
  "a filter leaves the kept checks"() {
    for (const status of ["proved", "branch"]) one(`#statuses [value=${status}]`).click();
    one("#only-matching").click();
    same(numbers(".line").length, 20);
  },
  "the other views follow the selected function"() {
    line(1995).click();
    one("#tab-ssa").click();
    has(text("#ssa-before"), "@above199");
  },
};

function runSuite(suite) {
  const results = Object.entries(SUITES[suite]).map(([name, test]) => {
    try {
      test();
      return `ok ${name}`;
    } catch (error) {
      return `FAILED ${name}: ${error.message}`;
    }
  });
  document.body.append(Object.assign(document.createElement("pre"), { id: "results", textContent: results.join("\n") }));
}
