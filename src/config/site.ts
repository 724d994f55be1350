import { z } from 'zod';

const metres = (text: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(-1e6).max(1e6).default(0).describe(text);
const degrees = (text: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(-360).max(360).default(0).describe(text);

const mountSchema = z.strictObject({
  xM: metres("The radar's x on the site."),
  yM: metres('Its y.'),
  zM: metres('Its height above the floor.'),
  yawDeg: degrees('Turns the boresight from +y towards +x.'),
  tiltDeg: degrees('Then turns it down: 90 is a ceiling.'),
  rollDeg: degrees('Then turns the radar about it, clockwise as seen from behind.'),
});

export const siteSchema = z.strictObject({
  mounts: z
    .array(mountSchema)
    .max(1, 'there is one input, so give one mount: several radars cannot be tracked together')
    .optional()
    .describe(
      "Where the radar is, as `[{ xM, yM, zM, yawDeg, tiltDeg, rollDeg }]`. Tracks are then in the site's axes.",
    ),
});

export type SiteOptions = z.input<typeof siteSchema>;
