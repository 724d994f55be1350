export interface Reuse {
  /**
   * Refill the same arrays for every value instead of making new ones. Faster, but a value then lasts only until
   * `next` returns.
   */
  reuseBuffers?: boolean;
}
