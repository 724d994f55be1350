import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import type { Detection } from '../../flow.js';
import type { FrameMessage } from '../../protocol/messages.js';
import { FRAME_ID, type Header, rosTime, rosVector } from './conventions.js';
import { type RosType, rosType } from './definitions.js';
import { markerArray, type MarkerStyle } from './markers.js';

/** One topic, as both MCAP and Foxglove's protocol describe it. */
export interface RosChannel extends Omit<RosType, 'serialize'> {
  id: number;
  topic: string;
  encoding: 'cdr';
  schemaEncoding: 'ros2msg';
  encode: (frame: FrameMessage, stampNs: bigint, style: MarkerStyle) => Uint8Array;
}

export function rosChannels(): RosChannel[] {
  const channel = (
    id: number,
    topic: string,
    { serialize, ...type }: RosType,
    compose: (header: Header, frame: FrameMessage, style: MarkerStyle) => object,
  ): RosChannel => ({
    id,
    topic,
    encoding: 'cdr',
    schemaEncoding: 'ros2msg',
    ...type,
    encode: (frame, stampNs, style) =>
      serialize(compose({ stamp: rosTime(stampNs), frame_id: FRAME_ID }, frame, style)),
  });
  return [
    channel(1, '/radar/points', rosType('sensor_msgs/PointCloud2'), (header, { detections }) =>
      pointCloud(header, detections),
    ),
    channel(2, '/radar/tracks', rosType('visualization_msgs/MarkerArray'), (header, { tracks }, style) =>
      markerArray(header, tracks, style),
    ),
  ];
}

const FLOAT32 = 7;
const FIELDS = ['x', 'y', 'z', 'range_rate', 'snr_db'].map((name, at) => ({
  name,
  offset: 4 * at,
  datatype: FLOAT32,
  count: 1,
}));
const POINT_BYTES = 4 * FIELDS.length;

/** A `sensor_msgs/PointCloud2`. */
export function pointCloud(header: Header, detections: Detection[]): object {
  const data = Buffer.alloc(POINT_BYTES * detections.length);
  detections.forEach(({ rangeM, azimuthDeg, elevationDeg = 0, rangeRateMps, snrDb }, point) => {
    const [azimuth, elevation] = [azimuthDeg / DEGREES_PER_RADIAN, elevationDeg / DEGREES_PER_RADIAN];
    const [levelM, upM] = [rangeM * Math.cos(elevation), rangeM * Math.sin(elevation)];
    const { x, y, z } = rosVector(levelM * Math.sin(azimuth), levelM * Math.cos(azimuth), upM);
    [x, y, z, rangeRateMps, snrDb].forEach((value, at) =>
      data.writeFloatLE(value, POINT_BYTES * point + FIELDS[at].offset),
    );
  });
  return {
    header,
    height: 1,
    width: detections.length,
    fields: FIELDS,
    is_bigendian: false,
    point_step: POINT_BYTES,
    row_step: data.length,
    data,
    is_dense: true,
  };
}
