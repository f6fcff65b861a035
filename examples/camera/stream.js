// Saves three frames that the camera hands to a callback: node stream.js ./libcamera.so
import koffi from 'koffi';
import { save, Span } from 'memspan';

const camera = koffi.load(process.argv[2]);
koffi.proto('void OnFrame(void *pixels, size_t size, unsigned int number)');
const stream = camera.func('void camera_stream(unsigned int count, OnFrame *on_frame)');

const saves = [];
stream(3, (pixels, size, number) => {
  // The camera reuses its buffer once this returns, long before a save would have read it.
  saves.push(save(Span.copy(pixels, size), `frame-${number}.raw`));
});
for (const { output, sha256 } of await Promise.all(saves)) console.log(`${sha256}  ${output}`);
