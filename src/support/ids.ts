// Kinds of id. Each is a plain number when the program runs, and the compiler refuses one kind in place of another.
type Id<Kind extends string> = number & { readonly kindOfId?: Kind };

/** One virtual page of one process. */
export type Page = Id<'page'>;
/** One page's worth of data, wherever it is now. */
export type DataPage = Id<'data page'>;
/** A place for a page in physical memory. */
export type Frame = Id<'frame'>;
/** The number by which a policy knows one of the frames that it manages. */
export type PoolIndex = Id<'pool index'>;
/** A place for a page in the backing store. */
export type SwapSlot = Id<'swap slot'>;
