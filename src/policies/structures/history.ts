import { NONE } from '../../support/arrays.js';
import type { FrameList, PageHistory } from '../policy.js';

const PAGE = 0;
/** The next node in the bucket, or in the free chain, plus one. */
const CHAIN = 1;

/** A chained hash table of fixed size, so its memory follows the frames and not the trace. */
export class History implements PageHistory {
  private readonly buckets: Int32Array;
  private readonly nodes: Int32Array;
  private readonly shift: number;
  private neverUsed = 0;
  private freeNode = NONE;

  constructor(
    private readonly capacity: number,
    readonly order: FrameList,
  ) {
    this.shift = Math.clz32(Math.max(capacity, 1));
    this.buckets = new Int32Array(2 ** (32 - this.shift));
    this.nodes = new Int32Array(2 * capacity);
  }

  get size(): number {
    return this.order.size;
  }

  get byteLength(): number {
    return this.buckets.byteLength + this.nodes.byteLength;
  }

  readonly add = (page: number): number => {
    if (this.capacity === 0) return NONE;
    if (this.size === this.capacity) this.remove(this.oldest());
    const node = this.freeNode === NONE ? this.neverUsed++ : this.freeNode;
    if (node === this.freeNode) this.freeNode = this.nextInChain(node);
    const bucket = this.bucketOf(page);
    this.nodes[2 * node + PAGE] = page;
    this.nodes[2 * node + CHAIN] = this.buckets[bucket];
    this.buckets[bucket] = node + 1;
    this.order.push(node);
    return node;
  };

  find(page: number): number {
    let node = this.firstInBucketOf(page);
    while (node !== NONE && this.pageOf(node) !== page) node = this.nextInChain(node);
    return node;
  }

  take(page: number): boolean {
    const node = this.find(page);
    if (node !== NONE) this.remove(node);
    return node !== NONE;
  }

  oldest(): number {
    return this.order.first();
  }

  readonly remove = (node: number): void => {
    if (!this.order.has(node)) return;
    const { nodes, buckets } = this;
    const bucket = this.bucketOf(nodes[2 * node + PAGE]);
    let previous = buckets[bucket] - 1;
    if (previous === node) buckets[bucket] = nodes[2 * node + CHAIN];
    else {
      while (this.nextInChain(previous) !== node) previous = this.nextInChain(previous);
      nodes[2 * previous + CHAIN] = nodes[2 * node + CHAIN];
    }
    nodes[2 * node + CHAIN] = this.freeNode + 1;
    this.freeNode = node;
    this.order.remove(node);
  };

  firstInBucketOf(page: number): number {
    return this.buckets[this.bucketOf(page)] - 1;
  }

  pageOf(node: number): number {
    return this.nodes[2 * node + PAGE];
  }

  private nextInChain(node: number): number {
    return this.nodes[2 * node + CHAIN] - 1;
  }

  private bucketOf(page: number): number {
    return Math.imul(page, 0x9e3779b1) >>> this.shift;
  }
}
