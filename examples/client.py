"""Prints the tracks of every frame. Needs websockets and msgpack."""

import asyncio
import sys

import msgpack
import websockets


async def main(url: str) -> None:
    async with websockets.connect(url) as stream:
        async for data in stream:
            message = msgpack.unpackb(data)
            if message["type"] == "frame":
                for track in message["tracks"]:
                    print(message["sequence"], track["id"], track["status"], track["xM"], track["yM"])


asyncio.run(main(sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:8080/stream"))
