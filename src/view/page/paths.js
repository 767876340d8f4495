// Picked CFG edges, the path that they stand for, and the conditions that hold on it.
// A path leaves out the finished rounds of loops, so it never takes a back edge.

/** @import { Graph, Pair } from './types.js' */

/** @param {Graph} graph @param {Pair} edge */
export function isForward(graph, [from, to]) {
  return graph.blocks[to].predecessors.includes(from);
}

/** For each block that `start` leads to, the way there that takes the most picks.
 * @param {Graph} graph @param {Pair[]} picks @param {number} start */
function waysFrom(graph, picks, start) {
  const picked = new Map(picks);
  const ways = new Map([[start, { taken: 0, from: start }]]);
  for (const [block] of graph.control.nodes) {
    for (const from of graph.blocks[block].predecessors) {
      const taken = (ways.get(from)?.taken ?? -Infinity) + Number(picked.get(from) === block);
      if (taken > (ways.get(block)?.taken ?? -1)) ways.set(block, { taken, from });
    }
  }
  return ways;
}

/** Adds an edge to the picks, less those that no path shares with it, or takes it out again.
 * @param {Graph} graph @param {Pair[]} picks @param {Pair} edge @returns {Pair[]} */
export function togglePick(graph, picks, edge) {
  const others = picks.filter(([from, to]) => from !== edge[0] || to !== edge[1]);
  if (others.length < picks.length) return others;
  const later = waysFrom(graph, [], edge[1]);
  const fits = picks.filter(
    ([from, to]) => later.has(from) || waysFrom(graph, [], to).has(edge[0]),
  );
  return [...fits, edge];
}

/** A path from the entry through `block` and all the picks, if there are any and it exists.
 * @param {Graph} graph @param {Pair[]} picks @param {number} block */
export function pathThrough(graph, picks, block) {
  if (picks.length === 0) return undefined;
  const entry = graph.control.nodes[0][0];
  const [before, after] = [waysFrom(graph, picks, entry), waysFrom(graph, picks, block)];
  const missing = picks.length - (before.get(block)?.taken ?? 0);
  const end = [...after].find(([, way]) => way.taken === missing)?.[0];
  if (end === undefined) return undefined;
  const path = [end];
  for (const [ways, start] of /** @type {const} */ ([
    [after, block],
    [before, entry],
  ])) {
    while (path[path.length - 1] !== start)
      path.push(ways.get(path[path.length - 1])?.from ?? start);
  }
  return path.reverse();
}

/** Says whether a condition holds on a path. Without a path, all do.
 * @param {Graph} graph @param {number[] | undefined} path @returns {(condition: number) => boolean} */
export function judge(graph, path) {
  if (!path) return () => true;
  const entered = new Map(
    path.map((block, at) => [block, graph.blocks[block].predecessors.indexOf(path[at - 1])]),
  );
  return (condition) => {
    let { test } = graph.conditions[condition];
    while (typeof test === 'number') {
      const { block, split, yes, no } = graph.decisions[test];
      const side = entered.get(block);
      if (side === undefined) return false;
      test = side < split ? yes : no;
    }
    return test;
  };
}
