/** A node of a binary tree. */
final class Tree {
  Tree left;
  Tree right;
  int value;

  Tree() {}

  Tree(Tree left, Tree right) {
    this.left = left;
    this.right = right;
  }
}
