/** The result of a kernel that only says how many items it wrote. */
export class Taken {
  taken: number = 0;
}
