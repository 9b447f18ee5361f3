/** The Gradle plug-in. {@link bytebound.gradle.ByteboundPlugin} adds a task for each goal. */
package bytebound.gradle;
