/**
 * Promises about cost, which {@code bytebound verify} checks in class files.
 *
 * <p>Compile with {@code javac -g}, so that assertions can name parameters and variables.
 */
package bytebound;
