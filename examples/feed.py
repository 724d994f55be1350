"""Feeds one simulated target to `mbmp-radar run --feed --config examples/feed.yaml`. Needs numpy, websockets and msgpack."""

import asyncio
import itertools
import sys
import time

import msgpack
import numpy as np
import websockets

# As in feed.yaml.
WAVELENGTH_M, PULSE_RATE_HZ, CHIPS, RANGE_BIN_M = 0.0299792458, 2000, 128, 29.9792458
TX, RX = np.array([0, 2]), np.array([0, 0.5, 1, 1.5])
PULSES_A_MESSAGE = 16


def acquire(first: int) -> np.ndarray:
    """Pulses x samples x receivers. Put your own front end here."""
    seconds = (first + np.arange(PULSES_A_MESSAGE)) / PULSE_RATE_HZ
    range_m, sine = 900 + 100 * np.sin(seconds / 20), 0.5
    code = np.exp(-1j * np.pi * np.arange(CHIPS) ** 2 / CHIPS)
    sent = sum(np.roll(code, i * CHIPS // len(TX)) * np.exp(2j * np.pi * tx * sine) for i, tx in enumerate(TX))
    delay = np.exp(-2j * np.pi * np.outer(range_m / RANGE_BIN_M, np.fft.fftfreq(CHIPS)))
    echo = np.fft.ifft(np.fft.fft(sent) * delay) * np.exp(-4j * np.pi * range_m / WAVELENGTH_M)[:, None]
    signal = 0.3 * echo[:, :, None] * np.exp(2j * np.pi * RX * sine)
    return signal + (np.random.randn(*signal.shape) + 1j * np.random.randn(*signal.shape)) / np.sqrt(2)


async def main(url: str) -> None:
    async with websockets.connect(url) as feed:
        start = time.monotonic()
        for sequence in itertools.count(0, PULSES_A_MESSAGE):
            samples = acquire(sequence).astype("<c8").tobytes()
            await asyncio.sleep(start + (sequence + PULSES_A_MESSAGE) / PULSE_RATE_HZ - time.monotonic())
            await feed.send(msgpack.packb({"type": "pulses", "sequence": sequence, "samples": samples}))


asyncio.run(main(sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:8080/feed"))
