using Centile.Anatomy;

namespace Centile.Goals;

/// <summary>A structure as the protocol names it.</summary>
/// <param name="Name">In the protocol.</param>
/// <param name="Region">In the patient.</param>
/// <param name="PrescriptionGy">Null unless it is a target.</param>
internal sealed record NamedRegion(string Name, Region Region, double? PrescriptionGy = null);
