import bytebound.*;

/** Binary search trees. A token pays for looking at a node. */
public final class Trees {
  static final class Tree {
    int key;
    Tree left;
    Tree right;

    Tree(int key) {
      this.key = key;
    }
  }

  @Requires("{ | tree(1, @arg tree) | 0 }")
  @Ensures("{ | tree(0, @arg tree) | 0 }")
  static boolean contains(Tree tree, int key) {
    for (Tree at = tree; at != null; at = key < at.key ? at.left : at.right) {
      Resource.consume();
      if (at.key == key) return true;
    }
    return false;
  }

  @Requires("{ | tree(1, @arg tree) | 1 }")
  @Ensures("{ | tree(0, @ret) | 0 }")
  static Tree insert(Tree tree, int key) {
    Resource.consume();
    if (tree == null) return new Tree(key);
    if (key < tree.key) tree.left = insert(tree.left, key);
    else tree.right = insert(tree.right, key);
    return tree;
  }

  /** It also looks at each missing child, of which there is one more than there are nodes. */
  @Requires("{ | tree(2, @arg tree) | 1 }")
  @Ensures("{ | tree(0, @arg tree) | 0 }")
  static int sum(Tree tree) {
    Resource.consume();
    return tree == null ? 0 : sum(tree.left) + tree.key + sum(tree.right);
  }
}
