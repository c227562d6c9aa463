// The control-flow graph of a function, in layers (Sugiyama, Tagawa and Toda, 1981), and its SSA.

const GRAPH = { nodeHeight: 40, layerGap: 38, gap: 22, margin: 24, character: 7.3, longestLabel: 28 };
/** A larger graph takes long to lay out, and nobody could read it. */
const MOST_BLOCKS = 1500;
const LAYOUT_SWEEPS = 8;

/** The nodes in reverse postorder, so that every edge but one that closes a loop goes forwards. */
function inFlowOrder(nodes) {
  const order = [];
  const seen = new Set();
  const visit = (node) => {
    seen.add(node);
    for (const edge of node.block.edges.toReversed()) if (!seen.has(nodes[edge.to])) visit(nodes[edge.to]);
    order.push(node);
  };
  visit(nodes[0]);
  return order.reverse();
}

function nodeOf(block, index) {
  const [terminator] = block.ssa.trimEnd().split("\n").at(-1).trim().split(" ");
  const title = shortened(block.condition ?? (terminator === "jump" ? "" : terminator), GRAPH.longestLabel);
  const counts = [block.removed_checks > 0 && `${SIGNS.proved}${block.removed_checks}`, block.kept_checks > 0 && `${SIGNS.unknown}${block.kept_checks}`];
  const caption = [`block${index}`, block.place && `line ${block.place[1]}`, ...counts].filter(Boolean).join(" · ");
  const width = Math.max(title.length * GRAPH.character, caption.length * GRAPH.character * 0.85) + 20;
  return { block, index, title, caption, width, layer: 0, above: [], below: [], isLive: index === 0 };
}

/** Puts each node in a layer. An edge gets a thin node in every layer that it crosses. */
function layered(nodes) {
  const order = inFlowOrder(nodes);
  order.forEach((node, rank) => (node.rank = rank));
  const edges = order.flatMap((from) => from.block.edges.map((edge) => ({ ...edge, from, to: nodes[edge.to] })));
  for (const { from, to } of edges) if (to.rank > from.rank) to.layer = Math.max(to.layer, from.layer + 1);
  const layers = [];
  for (const node of order) (layers[node.layer] ??= []).push(node);
  for (const edge of edges) {
    edge.isBack = edge.to.rank <= edge.from.rank;
    const [top, bottom] = edge.isBack ? [edge.to, edge.from] : [edge.from, edge.to];
    const bends = Array.from({ length: Math.max(0, bottom.layer - top.layer - 1) }, (_, at) => ({ width: 0, layer: top.layer + at + 1, above: [], below: [] }));
    for (const bend of bends) layers[bend.layer].push(bend);
    edge.route = [top, ...bends, bottom];
    edge.route.slice(1).forEach((node, at) => {
      if (node === edge.route[at]) return;
      node.above.push(edge.route[at]);
      edge.route[at].below.push(node);
    });
  }
  return { layers, edges };
}

/** Moves each node of a layer as near to the mean of its neighbours as the others allow. */
function settle(layer, neighboursOf) {
  for (const node of layer) {
    const neighbours = neighboursOf(node);
    node.wish = neighbours.length ? neighbours.reduce((sum, other) => sum + other.x, 0) / neighbours.length : (node.x ?? 0);
  }
  layer.sort((a, b) => a.wish - b.wish);
  const distance = (a, b) => (a.width + b.width) / 2 + GRAPH.gap;
  const pushed = (nodes, side) => nodes.reduce((xs, node, at) => {
    xs.push(at === 0 ? node.wish : side * Math.max(side * node.wish, side * xs[at - 1] + distance(nodes[at - 1], node)));
    return xs;
  }, []);
  const [right, left] = [pushed(layer, 1), pushed(layer.toReversed(), -1).reverse()];
  layer.forEach((node, at) => (node.x = (right[at] + left[at]) / 2));
}

function layOut(nodes) {
  const { layers, edges } = layered(nodes);
  for (let sweep = 0; sweep < LAYOUT_SWEEPS; sweep++) {
    layers.forEach((layer) => settle(layer, (node) => node.above));
    layers.toReversed().forEach((layer) => settle(layer, (node) => [...node.below, ...node.above]));
  }
  const left = Math.min(...layers.map(([first]) => first.x - first.width / 2)) - 2 * GRAPH.margin;
  for (const node of layers.flat()) {
    node.x -= left;
    node.y = GRAPH.margin + node.layer * (GRAPH.nodeHeight + GRAPH.layerGap);
  }
  const width = Math.max(...layers.map((layer) => layer.at(-1).x + layer.at(-1).width / 2)) + 2 * GRAPH.margin;
  return { edges, width, height: layers.at(-1)[0].y + GRAPH.nodeHeight + GRAPH.margin };
}

/** Where the next edge to `other` meets a side of `node`. Edges are spread in the order of their far ends. */
function port(node, side, other) {
  const neighbours = node[side].sort((a, b) => a.x - b.x);
  node.taken ??= new Map();
  const place = neighbours.indexOf(other, (node.taken.get(other) ?? -1) + 1);
  node.taken.set(other, place);
  return node.x + node.width * ((place + 1) / (neighbours.length + 1) - 0.5);
}

function drawEdge({ route, from, isBack, label, removed }) {
  const isRemoved = removed || !from.isLive;
  const attributes = { class: `edge${isBack ? " back" : ""}${isRemoved ? " removed" : ""}` };
  const head = (x, y, dx, dy) => svg("polygon", { points: [[x, y], [x - 7 * dx - 4 * dy, y - 7 * dy - 4 * dx], [x - 7 * dx + 4 * dy, y - 7 * dy + 4 * dx]].join(" ") });
  const text = ([x, y]) => svg("text", { x, y: y + 3 }, removed ? `✗ ${label}` : label);
  if (route[0] === route[1]) {
    const [x, y] = [from.x + from.width / 2, from.y + 10];
    return svg("g", attributes, svg("path", { d: `M${x},${y + 20} c26,8 26,-24 0,-20` }), head(x, y, -1, 0), text([x + 18, y - 10]));
  }
  const hops = route.slice(1).map((lower, at) => {
    const upper = route[at];
    return [[port(upper, "below", lower), upper.y + GRAPH.nodeHeight], [port(lower, "above", upper), lower.y]];
  });
  const curve = ([[x1, y1], [x2, y2]], at) => `${at ? "L" : "M"}${x1},${y1} C${x1},${(y1 + y2) / 2} ${x2},${(y1 + y2) / 2} ${x2},${y2}`;
  const [start, end] = isBack ? hops.at(-1).toReversed() : hops[0];
  const arrow = isBack ? head(...hops[0][0], 0, -1) : head(...hops.at(-1)[1], 0, 1);
  return svg("g", attributes, svg("path", { d: hops.map(curve).join(" ") }), arrow, text(start.map((n, axis) => n + 0.4 * (end[axis] - n))));
}

function drawNode(node, goTo) {
  const choose = () => {
    byId("graph").querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", "false");
    element.setAttribute("aria-pressed", "true");
    const line = node.block.place && lineAt.get(keyOf({ file: node.block.place[0], line: node.block.place[1] }));
    const heading = html("h2", {}, `block${node.index} `, !node.isLive && muted("removed "), line && link(`line ${line.line}`, () => goTo(line)));
    show(byId("block"), heading, ssaListing(node.block.ssa));
  };
  const tone = !node.isLive ? "removed" : node.block.kept_checks > 0 ? "unknown" : "";
  const element = svg(
    "g", { class: `node ${tone}`, role: "button", tabindex: 0, "aria-pressed": "false", click: choose, focus: choose },
    svg("rect", { x: node.x - node.width / 2, y: node.y, width: node.width, height: GRAPH.nodeHeight, rx: 6 }),
    node.title && svg("text", { x: node.x, y: node.y + 17 }, node.title),
    svg("text", { class: "small", x: node.x, y: node.y + (node.title ? 32 : 24) }, node.caption),
  );
  if (node.index === 0) queueMicrotask(choose);
  return element;
}

function drawGraph({ blocks }, goTo) {
  if (blocks.length > MOST_BLOCKS) {
    show(byId("graph-summary"), `${blocks.length} blocks are too many to draw. The SSA view has them all.`);
    return [byId("graph"), byId("block")].forEach((part) => show(part));
  }
  const nodes = blocks.map(nodeOf);
  const live = [nodes[0]];
  for (const node of live) {
    for (const { to, removed } of node.block.edges) {
      if (!removed && !nodes[to].isLive) live.push(Object.assign(nodes[to], { isLive: true }));
    }
  }
  const { edges, width, height } = layOut(nodes);
  const removed = edges.filter((edge) => edge.removed && edge.from.isLive).length;
  // A wide graph shrinks a little before it scrolls.
  const style = `width: clamp(${0.75 * width}px, 100%, ${width}px)`;
  show(byId("graph"), svg("svg", { viewBox: `0 0 ${width} ${height}`, style }, edges.map(drawEdge), nodes.map((node) => drawNode(node, goTo))));
  show(byId("graph-summary"), `${counted(blocks.length, "block")} before optimising, ${counted(removed, "edge")} removed (dashed). ${SIGNS.proved} counts removed checks, and ${SIGNS.unknown} kept ones.`);
}
