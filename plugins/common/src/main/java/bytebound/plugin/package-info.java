/**
 * What the Maven and Gradle plug-ins share. Each describes a module as a {@link
 * bytebound.plugin.Layout} and hands it to a {@link bytebound.plugin.Runner}.
 */
package bytebound.plugin;
