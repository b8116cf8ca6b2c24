// An edge node of sparkplug-client with the device Saw: node edge.js PORT
// It publishes each message on `script` as the device's metrics, by their aliases alone.
const sparkplug = require("sparkplug-client");

const client = sparkplug.newClient({
    serverUrl: `tcp://127.0.0.1:${process.argv[2]}`, groupId: "hall", edgeNode: "line-1", clientId: "edge", version: "spBv1.0",
    username: "edge", password: "unused",
});
const metrics = [
    {name: "Status/State", alias: 1, type: "Int16", value: 0},
    {name: "Counts/Scrap", alias: 2, type: "UInt32", value: 0},
    {name: "Heat", alias: 3, type: "Float", value: 20.5},
];

function birth() {
    client.publishNodeBirth({timestamp: Date.now(), metrics: [{name: "Node Control/Rebirth", type: "Boolean", value: false}]});
    client.publishDeviceBirth("Saw", {timestamp: Date.now(), metrics: metrics.map(each => ({...each}))});
    console.error("born");
}

client.on("birth", () => client.client.subscribe("script", birth));
client.on("ncmd", ({metrics: [metric]}) => metric.name === "Node Control/Rebirth" && metric.value && birth());
// Its own listener would take the script for Sparkplug.
const [own] = client.client.listeners("message");
client.client.removeAllListeners("message").on("message", (topic, message) => {
    if (topic !== "script") return own(topic, message);
    const {skip, compress, ...values} = JSON.parse(message);
    const changed = metrics.filter(each => each.name in values).map(each => Object.assign(each, {value: values[each.name]}));
    if (skip) client.incrementSeqNum();
    const payload = {timestamp: Date.now(), metrics: changed.map(({alias, type, value}) => ({alias, type, value}))};
    client.publishDeviceData("Saw", payload, {compress});
});
