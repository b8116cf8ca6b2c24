"""A vehicle of vda5050-sdk, which speaks 2.1: python sdk_vehicle.py PORT SERIAL NODE X Y"""

import asyncio
import sys

from vda5050 import VehicleClient, VehicleConfig
from vda5050.client.agv.executor import OrderExecutor


async def main(port, serial, node, x, y):
    config = VehicleConfig(
        manufacturer="acme", serial_number=serial, broker_url=f"mqtt://127.0.0.1:{port}", validate_messages=True
    )
    orders = asyncio.Queue()
    async with VehicleClient(config) as client:
        publisher = client.publisher
        publisher.init_position(x=float(x), y=float(y), theta=0, map_id="map", last_node_id=node)
        executor = OrderExecutor(publisher, node_delay=0.05, action_delay=0.05)
        client.on_order(orders.put_nowait)
        print("running", file=sys.stderr, flush=True)
        while True:
            order = await orders.get()
            # Its executor skips the actions of a first node that has the id and the number of the last one.
            if order.order_update_id == 0:
                publisher.last_node_sequence_id = 1
            await executor.run(order)
            await client.publish_state()


asyncio.run(main(*sys.argv[1:]))
