import { mqttSettings } from "../../../connector/mqtt/settings";
import { MqttSink } from "../../../connector/mqtt/sink";
import { sourceRecord } from "../../support/streams";
import { serviceVariable } from "../harness/services";

export const mqttVariable = (ending = "") => serviceVariable(`LITTORAL_TEST_MQTT${ending}`);

export async function publishMqtt(topic: string, bodies: (string | Buffer)[]) {
  const sink = new MqttSink(mqttSettings({ url: mqttVariable() }), topic);
  await sink.send(bodies.map((body) => sourceRecord(body))).finally(() => sink.close());
}
