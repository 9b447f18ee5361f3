/** The Maven plug-in. Each goal is a subclass of {@link bytebound.maven.ByteboundMojo}. */
package bytebound.maven;
