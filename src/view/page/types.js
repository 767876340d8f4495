// The data that `../data.rs` writes. It holds only types, so it is no part of the page.

/**
 * @typedef {[number, number]} Pair
 * @typedef {[number, number, number, number]} Frame A centre, a width and a height.
 * @typedef {{name: string, errors: string[], functions: [string, string][]}} FileData
 * @typedef {{text: string, line: number, tokens: [Pair, string][]}} Source
 * @typedef {{kind: string, message: string, range: Pair, labels: [Pair, string][], notes: string[]}} Problem
 * @typedef {{source: Source, errors: Problem[], graph: Graph | null}} FunctionData
 *
 * @typedef {object} Graph
 * @property {Place[]} places
 * @property {GraphNode[]} nodes
 * @property {Edge[]} edges
 * @property {Condition[]} conditions The first always holds.
 * @property {{block: number, split: number, yes: Test, no: Test}[]} decisions
 * @property {Answer[]} answers
 * @property {Stop[]} stops
 * @property {Picture[]} pictures
 * @property {number[][]} scenes
 * @property {number} mostEdges
 * @property {Block[]} blocks
 * @property {{size: Pair, nodes: [number, Frame][], edges: [number, number, Pair[]][]}} control
 *
 * @typedef {{name: string, type: string, order: number, parent: number | null, argument: boolean, borrowed: boolean}} Place
 * @typedef {{lines: string[], shape: string, labelled: boolean, future: boolean, place: number | null}} GraphNode
 * @typedef {{text: string, kind: string, sources: number[], targets: number[]}} Edge
 * @typedef {boolean | number} Test An answer, or a decision.
 * @typedef {{text: string, choices: Pair[], test: Test}} Condition
 * @typedef {[string, number, boolean]} Happening A point, a condition, and whether it was in an earlier round.
 * @typedef {{text: string, condition: number, events: Happening[], chain: [number, Happening[]][]}} Cause
 * @typedef {{capability: string, latest: string, causes: Cause[]}} Answer
 * @typedef {{edges?: [number, number | null][], places?: [number, string | null][]}} Delta
 * @typedef {{text: string, reason: string, delta: Delta}} Action
 * @typedef {{actions?: Action[], answers?: [number, number | null][]}} Phase
 *
 * @typedef {object} Stop
 * @property {'entry' | 'start' | 'statement' | 'edge'} kind
 * @property {string} name
 * @property {number} block
 * @property {number} [to]
 * @property {Pair} [range]
 * @property {Delta} lead
 * @property {Phase[]} phases Five for a statement, and otherwise one.
 * @property {number} scene
 *
 * @typedef {{edge: number, label: Frame, junction: Pair | null, lines: [Pair[], boolean][], omitted: number}} Drawing
 * @typedef {{nodes: [number, Frame][], edges: Drawing[]}} Picture
 * @typedef {{blocks: number[], uses: [string, string[]][]}} Loop
 * @typedef {{name: string, predecessors: number[], loop: Loop | null}} Block
 *
 * @typedef {{stop: number, phase?: number, action?: number}} Point A stop, one of its phases, or one action of that.
 */

export {};
