/** What a track can stand for. Apart from the schema, so that the command line's help need not load that. */
export const OBJECTS = ['points', 'people', 'vehicles', 'traffic'] as const;
export type Objects = (typeof OBJECTS)[number];
