// Draws the invariant of a loop over two variables.

const PLOT = { width: 420, height: 290, left: 58, right: 406, top: 24, bottom: 252 };
/** Up to this many integers along each axis, they are drawn as dots. */
const MOST_DOTS = 48;
/** How far a view reaches from the corner that is nearest the origin, when it does not show all. */
const CLOSE_UP = 12;

const slack = ([a, b, c], [x, y]) => a * x + b * y + c;
const roundoff = ([a, b, c], [x, y]) => 1e-12 * (Math.abs(a * x) + Math.abs(b * y) + Math.abs(c) + 1);
const within = (planes, point) => planes.every((plane) => slack(plane, point) >= -roundoff(plane, point));

/** The corners of a region; if it has none, where it meets the axes. */
function corners(planes) {
  const crossings = (all) => all.flatMap(([a, b, c], at) => all.slice(0, at).map(([d, e, f]) => {
    const determinant = a * e - b * d;
    return [(b * f - c * e) / determinant, (c * d - a * f) / determinant];
  })).filter((point) => point.every(Number.isFinite) && within(planes, point));
  const own = crossings(planes);
  return own.length ? own : crossings([...planes, [1, 0, 0], [0, 1, 0]]);
}

/** The range of each axis. */
function viewOf(regions, closeUp) {
  const points = regions.flatMap(corners).sort((p, q) => Math.hypot(...p) - Math.hypot(...q));
  const [nearest = [0, 0]] = points;
  return [0, 1].map((axis) => {
    const reach = (value) => Math.max(nearest[axis] - CLOSE_UP, Math.min(nearest[axis] + CLOSE_UP, value));
    const values = [nearest, ...points].map((point) => (closeUp ? reach(point[axis]) : point[axis]));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const isBounded = (side) => regions.every((planes) => planes.some((plane) => plane[axis] * side > 0 && plane[1 - axis] === 0));
    const margin = (side) => (isBounded(side) ? Math.max(1, (high - low) / 12) : Math.max(CLOSE_UP / 2, (high - low) / 6));
    return [low - margin(1), high + margin(-1)];
  });
}

/** What is left of a polygon within a half-plane. */
function clip(polygon, plane) {
  return polygon.flatMap((p, at) => {
    const q = polygon[(at + 1) % polygon.length];
    const [here, there] = [p, q].map((point) => within([plane], point));
    const share = slack(plane, p) / (slack(plane, p) - slack(plane, q));
    return [...(here ? [p] : []), ...(here === there ? [] : [p.map((n, axis) => n + share * (q[axis] - n))])];
  });
}

function ticks([low, high]) {
  const rough = Math.max(1, (high - low) / 7);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => n >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

function drawGrid(view, place, names) {
  const label = (n) => (Math.abs(n) >= 1e6 && n % 1e4 === 0 ? n.toExponential().replace("+", "") : String(n));
  const line = (n, ends) => svg("line", { class: n === 0 ? "grid zero" : "grid", ...ends });
  const { left, right, top, bottom } = PLOT;
  return [
    ticks(view[0]).map((n) => {
      const [x] = place([n, 0]);
      return [line(n, { x1: x, x2: x, y1: top, y2: bottom }), svg("text", { x, y: bottom + 14, "text-anchor": "middle" }, label(n))];
    }),
    ticks(view[1]).map((n) => {
      const [, y] = place([0, n]);
      return [line(n, { x1: left, x2: right, y1: y, y2: y }), svg("text", { x: left - 6, y: y + 3, "text-anchor": "end" }, label(n))];
    }),
    svg("text", { class: "name", x: right, y: bottom + 30, "text-anchor": "end" }, `${names[0]} →`),
    svg("text", { class: "name", x: 10, y: 16 }, `↑ ${names[1]}`),
  ];
}

/** A side that is only the edge of the view has no border: the region goes on there. */
function drawRegion(planes, [[x1, x2], [y1, y2]], place) {
  const polygon = planes.reduce(clip, [[x1, y1], [x2, y1], [x2, y2], [x1, y2]]);
  const borders = polygon.map((p, at) => {
    const q = polygon[(at + 1) % polygon.length];
    const isCut = [x1, x2].some((x) => p[0] === x && q[0] === x) || [y1, y2].some((y) => p[1] === y && q[1] === y);
    return !isCut && svg("polyline", { class: "border", points: [p, q].map(place).join(" ") });
  });
  return [svg("polygon", { class: "region", points: polygon.map(place).join(" ") }), borders];
}

function drawDots(view, place, isMember) {
  const integers = ([low, high]) => Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, at) => Math.ceil(low) + at);
  const points = integers(view[0]).flatMap((x) => integers(view[1]).map((y) => [x, y]));
  return points.filter(isMember).map(place).map(([cx, cy]) => svg("circle", { cx, cy, r: 2 }));
}

function drawPlot({ variables, cases }, x, y, closeUp) {
  const regions = cases.map((constraints) => shadow(constraints, variables.length, x, y));
  if (x === y) regions.forEach((planes) => planes.push([1, -1, 0], [-1, 1, 0]));
  const view = viewOf(regions, closeUp);
  const scale = (n, [low, high], from, to) => from + ((n - low) / (high - low)) * (to - from);
  const place = ([a, b]) => [scale(a, view[0], PLOT.left, PLOT.right), scale(b, view[1], PLOT.bottom, PLOT.top)];
  if (!view.flat().every((n) => Math.abs(n) < 1e30) || view.some(([low, high]) => high - low < Math.abs(high) * 1e-12)) {
    return html("p", { class: "empty" }, "These values are too large to draw.");
  }
  const isMember = (point) => cases.some((constraints, at) => {
    const values = new Map([[x, BigInt(point[0])], [y, BigInt(point[1])]]);
    return within(regions[at], point) && constraints.every((constraint) => allows(constraint, values));
  });
  const names = [variables[x], variables[y]];
  return svg(
    "svg",
    { class: "plot", viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": `The invariant over ${names.join(" and ")}` },
    drawGrid(view, place, names),
    regions.map((planes) => drawRegion(planes, view, place)),
    view.every(([low, high]) => high - low <= MOST_DOTS) && drawDots(view, place, isMember),
  );
}

/** Two variables that a constraint relates, as `j <= i` does; the newest are the loop's own. */
function suggestedAxes({ variables, cases }) {
  const mentions = (it) => it.terms?.map(([variable]) => variable) ?? [it.variable];
  const byAge = (facts) => facts.map(mentions).sort((a, b) => b.at(-1) - a.at(-1) || b.at(-2) - a.at(-2));
  const newestFirst = byAge(cases.flat());
  const plain = byAge(cases.flat().filter((it) => Math.abs(Number(it.constant)) <= 1));
  const related = [...plain, ...newestFirst].find((group) => group.length > 1) ?? [];
  const [x, y = x] = new Set([...related.slice(-2), ...newestFirst.flat(), ...variables.keys()]);
  return [x, y];
}

function plotFigure(region) {
  const picture = html("div");
  const redraw = () => show(picture, drawPlot(region, ...axes.map((axis) => Number(axis.value)), closeUp.checked));
  const axes = suggestedAxes(region).map((value) => Object.assign(html("select", { change: redraw }, options(region.variables)), { value }));
  const closeUp = html("input", { type: "checkbox", change: redraw });
  redraw();
  return html(
    "figure", {},
    html("div", { class: "axes" }, html("label", {}, "Across ", axes[0]), html("label", {}, "Up ", axes[1]), html("label", {}, closeUp, " Close-up")),
    picture,
    html("figcaption", {}, "Each time the loop is tested, the two values lie in the shaded region. It goes on where it has no border."),
  );
}
