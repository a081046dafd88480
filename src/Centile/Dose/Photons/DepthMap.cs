using System.Runtime.Intrinsics;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// Radiological depth along those rays of a pencil beam map that pass near some points. It is reused from beam to beam.
/// </summary>
internal sealed class DepthMap(Attenuator patient)
{
    private const double StepMm = 2.5;

    private float[] values = [];
    private LaneSampler? depthMm;

    /// <summary><paramref name="points"/> holds the points, in patient axes.</summary>
    public void Trace(BeamFrame frame, PencilConvolver map, Box points)
    {
        Box wanted = Box.Around(points.Corners.Select(corner => patient.ToFan(frame, corner)));
        Box matter = patient.FanBounds(frame);
        int firstX = (int)map.X.Locate(wanted.Min.X);
        int firstY = (int)map.Y.Locate(wanted.Min.Y);
        int columns = SeparableBlur.Padded((int)map.X.Locate(wanted.Max.X) + 2 - firstX);
        firstX = Math.Min(firstX, map.X.NodesMm.Length - columns);
        int endY = (int)map.Y.Locate(wanted.Max.Y) + 2;
        double[] uMm = map.X.NodesMm[firstX..(firstX + columns)];
        double[] vMm = map.Y.NodesMm[firstY..endY];
        double firstZ = (Math.Floor(matter.Min.Z / StepMm) - 0.5) * StepMm;
        int planes = Math.Max(1, (int)((Math.Min(wanted.Max.Z, matter.Max.Z) - firstZ) / StepMm) + 2);
        int rays = uMm.Length * vMm.Length;

        if (values.Length < planes * rays)
            values = new float[rays * (planes + planes / 4)];
        for (int z = 0; z < planes; z++)
            patient.SamplePlane(frame, uMm, vMm, firstZ + z * StepMm, values.AsSpan(z * rays, rays));
        patient.Integrate(uMm, vMm, StepMm, values.AsSpan(0, planes * rays), values);
        VoxelGrid grid = new(new(firstX, firstY, firstZ), new(1, 1, StepMm), uMm.Length, vMm.Length, planes);
        depthMm = new(grid, values);
    }

    /// <summary>
    /// For the last beam traced. X and Y are counted in the map's nodes, and Z in mm past the isocentre.
    /// </summary>
    public Vector256<float> DepthMm(in PointLanes points) => depthMm!.SampleClamped(points);
}
