import { kernels, ROOM_SIZE } from './runtime.js';

interface ArrayType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/**
 * Arrays inside the kernels' memory, on which they work without copies. Where there is no room the arrays are
 * ordinary ones, which are only slower. They start out with any content, and must not be used after `close`.
 */
export class Workspace {
  private readonly rooms: number[] = [];

  array<T>(Type: ArrayType<T>, length: number): T {
    const { freeRooms, doubles } = kernels();
    const size = length * Type.BYTES_PER_ELEMENT;
    const room = size <= ROOM_SIZE ? freeRooms.pop() : undefined;
    if (room === undefined) return new Type(new ArrayBuffer(size), 0, length);
    this.rooms.push(room);
    return new Type(doubles.buffer, room, length);
  }

  close(): void {
    for (const room of this.rooms.splice(0)) kernels().freeRooms.push(room);
  }
}
