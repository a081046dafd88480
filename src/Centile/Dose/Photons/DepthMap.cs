using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>Radiological depth along those rays of a pencil beam map that pass near some points.</summary>
internal sealed class DepthMap
{
    private const double StepMm = 2.5;

    private readonly Volume depthMm;

    /// <summary><paramref name="points"/> holds the points, in patient axes.</summary>
    public DepthMap(Attenuator patient, BeamFrame frame, PencilConvolver map, Box points, Workers workers)
    {
        Box wanted = Box.Around(points.Corners.Select(corner => patient.ToFan(frame, corner))), matter = patient.FanBounds(frame);
        int firstX = (int)map.X.Locate(wanted.Min.X), firstY = (int)map.Y.Locate(wanted.Min.Y);
        double[] uMm = map.X.NodesMm[firstX..((int)map.X.Locate(wanted.Max.X) + 2)];
        double[] vMm = map.Y.NodesMm[firstY..((int)map.Y.Locate(wanted.Max.Y) + 2)];
        double firstZ = (Math.Floor(matter.Min.Z / StepMm) - 0.5) * StepMm;
        int planes = Math.Max(1, (int)((Math.Min(wanted.Max.Z, matter.Max.Z) - firstZ) / StepMm) + 2), rays = uMm.Length * vMm.Length;

        float[] values = GC.AllocateUninitializedArray<float>(planes * rays);
        workers.For(planes, z => patient.SamplePlane(frame, uMm, vMm, firstZ + z * StepMm, values.AsSpan(z * rays, rays)));
        patient.Integrate(uMm, vMm, StepMm, values, values);
        depthMm = new(new(new(firstX, firstY, firstZ), new(1, 1, StepMm), uMm.Length, vMm.Length, planes), values);
    }

    /// <summary>x and y are counted in the map's nodes.</summary>
    public float DepthMm(float x, float y, double zMm) => depthMm.SampleClamped(new(x, y, zMm));
}
