// One virtual AGV of vda-5050-lib: node agv.js PORT SERIAL NODE X Y TIME_LAPSE
const {AgvController, VirtualAgvAdapter} = require("vda-5050-lib");

const [port, serialNumber, lastNodeId, x, y, timeLapse] = process.argv.slice(2);
new AgvController(
    {manufacturer: "acme", serialNumber},
    {interfaceName: "uagv", vdaVersion: "2.0.0", transport: {brokerUrl: `mqtt://127.0.0.1:${port}`}},
    {agvAdapterType: VirtualAgvAdapter, publishVisualizationInterval: 0},
    {initialPosition: {mapId: "map", x: +x, y: +y, theta: 0, lastNodeId}, vehicleSpeed: 2, timeLapse: +timeLapse},
).start().then(() => console.error("running"));
