namespace Centile.Dose.MonteCarlo;

/// <summary>
/// Some of the histories of a spot: those from <paramref name="First"/> up to <paramref name="End"/> in one of its
/// random streams.
/// </summary>
internal readonly record struct Shot(SpotSource Spot, long Stream, long First, long End, float Weight);
