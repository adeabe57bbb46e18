package io.sluice.monodb.api;

/**
 * A place on Earth.
 *
 * @param latitude degrees north
 * @param longitude degrees east
 */
public record GeoPoint(double latitude, double longitude) {}
