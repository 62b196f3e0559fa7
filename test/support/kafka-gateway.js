import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';

const [SASL_HANDSHAKE, API_VERSIONS, SASL_AUTHENTICATE] = [17, 18, 36];

const int = (value, bytes) => {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
};
const string = (text) => Buffer.concat([int(text.length, 2), Buffer.from(text)]);
const framed = (...parts) => Buffer.concat([int(Buffer.concat(parts).length, 4), ...parts]);

function onFrames(socket, handle) {
  let pending = Buffer.alloc(0);
  socket.on('data', (data) => {
    pending = Buffer.concat([pending, data]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readUInt32BE()) {
      const end = 4 + pending.readUInt32BE();
      handle(pending.subarray(4, end));
      pending = pending.subarray(end);
    }
  });
}

/**
 * Stands on loopback before the test broker and adds what it lacks: TLS (with `secure`, the server's options),
 * SASL/PLAIN (with `login`, as `user:password`), and outages (while `gateway.down` is set; `cut()` begins one).
 */
export async function startGateway(brokers, { secure, login } = {}) {
  const [host, port] = brokers.split(':');
  const sockets = new Set();
  const serve = (client) => {
    if (gateway.down) return client.destroy();
    const broker = net.connect(Number(port), host);
    for (const socket of [client, broker]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [client, broker].forEach((end) => end.destroy()));
    }
    let admitted = !login;
    const versionRequests = new Set();
    onFrames(client, (request) => {
      const [api, version, id] = [request.readInt16BE(), request.readInt16BE(2), request.subarray(4, 8)];
      if (api === SASL_HANDSHAKE) return client.write(framed(id, int(0, 2), int(1, 4), string('PLAIN')));
      if (api === SASL_AUTHENTICATE) {
        admitted = request.toString().endsWith(`\0${login.replace(':', '\0')}`);
        const verdict = admitted ? [int(0, 2), int(-1, 2)] : [int(58, 2), string('Invalid username or password')];
        return client.write(framed(id, ...verdict, int(0, 4), Buffer.alloc(version > 0 ? 8 : 0)));
      }
      if (api === API_VERSIONS) versionRequests.add(id.readInt32BE());
      else if (!admitted) return client.destroy();
      broker.write(framed(request));
    });
    onFrames(broker, (response) => {
      if (versionRequests.has(response.readInt32BE()) && response.readInt16BE(4) === 0) {
        const added = [SASL_HANDSHAKE, 0, 1, SASL_AUTHENTICATE, 0, 1].map((value) => int(value, 2));
        return client.write(
          framed(response.subarray(0, 6), int(response.readInt32BE(6) + 2, 4), ...added, response.subarray(10)),
        );
      }
      // The broker gives out its own address, which would let the client go round.
      const address = Buffer.concat([string(host), int(Number(port), 4)]);
      const at = response.indexOf(address);
      if (at >= 0) response.writeInt32BE(server.address().port, at + address.length - 4);
      client.write(framed(response));
    });
  };
  const server = secure ? tls.createServer(secure, serve) : net.createServer(serve);
  await once(server.listen(0, host), 'listening');
  const gateway = {
    brokers: `${host}:${server.address().port}`,
    down: false,
    cut() {
      gateway.down = true;
      for (const socket of sockets) socket.destroy();
    },
    stop() {
      gateway.cut();
      server.close();
    },
  };
  return gateway;
}
