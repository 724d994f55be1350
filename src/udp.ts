import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { InputError } from './input-error.js';

/** An IPv4 address, which is all that the card knows, and a port. */
export interface Address {
  host: string;
  port: number;
}

export const addressText = ({ host, port }: Address): string => `${host}:${port}`;
export const isLoopback = ({ host }: Address): boolean => host.startsWith('127.');

const ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program has that port: close mmWave Studio, or any other capture',
  EADDRNOTAVAIL: "this machine has no such address: give it to the Ethernet port that the card's cable is in",
  EACCES: 'this user may not take that port',
};

export async function bindSocket(address: Address): Promise<Socket> {
  const socket = createSocket('udp4').bind(address.port, address.host);
  try {
    await once(socket, 'listening');
    return socket;
  } catch (error) {
    socket.close();
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot listen at ${addressText(address)}: ${ADVICE[code] ?? message}`);
  }
}
