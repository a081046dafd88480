using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>A CT in Hounsfield units, turned onto the patient axes and evenly spaced.</summary>
internal sealed record CtImage(VoxelGrid Grid, short[] Hounsfield, PatientPosition Position);
