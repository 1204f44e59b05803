"""A pymodbus server of the test's own, on a free loopback port or on a pair of pseudo-terminals."""

import asyncio
import os
import select
import threading
from contextlib import contextmanager

from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

REGISTERS = 400


class Gauge:
    """Answers from `holding` and `inputs`, whose other registers are 0, and notes each request."""

    def __init__(self):
        self.holding, self.inputs, self.exceptions, self.requests = {}, {}, {}, []
        self.is_mute = False
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)

    def put(self, address, *words):
        self.holding.update(enumerate(words, address))

    async def _answer(self, function, first, address, count, registers, written):
        self.requests.append((function, address, count))
        source = self.holding if function == 3 else self.inputs
        for each in range(address, min(address + count, REGISTERS)):
            if each in self.exceptions:
                return self.exceptions[each]
            registers[each - first] = source.get(each, 0)
        return None

    def _on_the_wire(self, sending, packet):
        return b"" if sending and self.is_mute else packet

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(10)

    async def _listen(self, serial_port, framer):
        block = SimData(0, count=REGISTERS, values=0, datatype=DataType.REGISTERS)
        device, options = SimDevice(1, [block], action=self._answer), {"trace_packet": self._on_the_wire}
        if serial_port:
            self.server = ModbusSerialServer(device, port=serial_port, ignore_missing_devices=True, **options)
        else:
            self.server = ModbusTcpServer(device, address=("127.0.0.1", 0), framer=framer, **options)
        await self.server.serve_forever(background=True)
        if not serial_port:
            self.address = {"host": "127.0.0.1", "port": self.server.transport.sockets[0].getsockname()[1]}

    def drop_connections(self):
        async def drop():
            for connection in list(self.server.active_connections.values()):
                connection.close()
            await asyncio.sleep(0)

        self._run(drop())

    def stop(self):
        async def shut():
            await self.server.shutdown()
            await asyncio.sleep(0)

        self._run(shut())


@contextmanager
def serving(serial_port=None, framer=FramerType.SOCKET):
    gauge = Gauge()
    gauge.thread.start()
    gauge._run(gauge._listen(serial_port, framer))
    try:
        yield gauge
    finally:
        gauge.stop()
        gauge.loop.call_soon_threadsafe(gauge.loop.stop)
        gauge.thread.join()
        gauge.loop.close()


@contextmanager
def null_modem():
    """The names of two pseudo-terminals, each of which hears what is written to the other."""
    import tty

    (one, one_end), (other, other_end) = os.openpty(), os.openpty()
    tty.setraw(one_end)
    tty.setraw(other_end)
    done = threading.Event()

    def relay():
        while not done.is_set():
            for source in select.select([one, other], [], [], 0.05)[0]:
                os.write(other if source == one else one, os.read(source, 1024))

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    try:
        yield os.ttyname(one_end), os.ttyname(other_end)
    finally:
        done.set()
        thread.join()
        for descriptor in (one, one_end, other, other_end):
            os.close(descriptor)
