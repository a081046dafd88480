using Centile.Delivery;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// The patient as photons see it, sampled along rays from the source. Fan coordinates are (u, v, z): where the ray
/// crosses the isocentre plane, and the distance past that plane.
/// </summary>
internal sealed class Attenuator(Volume densityGPerCc, Linac linac)
{
    /// <summary>The source's head is in the way of anything nearer, as a share of the source-axis distance.</summary>
    public const float NearestScale = 0.3f;

    private readonly Volume electronDensity = new(densityGPerCc.Grid, Array.ConvertAll(densityGPerCc.Values, ElectronDensity));

    public Box Bounds => electronDensity.Grid.Bounds;

    public bool HasMatterAt(Vec3 pointMm) => electronDensity.Sample(pointMm) > 0;

    /// <summary>How much wider the fan is at z than at the isocentre.</summary>
    public double Scale(double zMm) => Math.Max(NearestScale, 1 + zMm / linac.SourceAxisDistanceMm);

    public Vec3 ToFan(in BeamFrame frame, Vec3 pointMm)
    {
        Vec3 beam = frame.ToBeam(pointMm);
        double shrink = 1 / Scale(beam.Z);
        return new(beam.X * shrink, beam.Y * shrink, beam.Z);
    }

    /// <summary>Holds all matter, in fan coordinates.</summary>
    public Box FanBounds(BeamFrame frame)
    {
        Box box = Box.Around(Bounds.Corners.Select(corner => ToFan(frame, corner)));
        double reach = (1 - NearestScale) * linac.SourceAxisDistanceMm;
        return box.Intersect(new(Vec3.All(-reach), new(reach, reach, 2 * reach)));
    }

    /// <summary>The electron density relative to water where the rays (u, v) cross the plane z, u running fastest.</summary>
    public void SamplePlane(in BeamFrame frame, ReadOnlySpan<double> uMm, ReadOnlySpan<double> vMm, double zMm, Span<float> density)
    {
        double scale = Scale(zMm);
        Vec3 across = scale * frame.AxisX;
        for (int row = 0; row < vMm.Length; row++)
        {
            Vec3 start = frame.ToPatient(new(0, scale * vMm[row], zMm));
            for (int column = 0; column < uMm.Length; column++)
                density[row * uMm.Length + column] = electronDensity.Sample(start + uMm[column] * across);
        }
    }

    /// <summary>
    /// The depth of water that attenuates the central ray as much as each ray is attenuated on its way to each cell's
    /// centre. An outer ray runs further between planes and is softer. <paramref name="depthMm"/> may be <paramref name="density"/>.
    /// </summary>
    public void Integrate(ReadOnlySpan<double> uMm, ReadOnlySpan<double> vMm, double stepMm, ReadOnlySpan<float> density, Span<float> depthMm)
    {
        int rays = uMm.Length * vMm.Length;
        float[] halfStep = new float[rays], reached = new float[rays];
        for (int ray = 0; ray < rays; ray++)
        {
            double u = uMm[ray % uMm.Length], v = vMm[ray / uMm.Length], radius = Math.Sqrt(u * u + v * v);
            double slant = Math.Sqrt(1 + radius * radius / (linac.SourceAxisDistanceMm * linac.SourceAxisDistanceMm));
            halfStep[ray] = (float)(stepMm / 2 * slant * (1 + linac.Beam.SofteningPerMm * Math.Min(radius, linac.Beam.ConeRadiusMm)));
        }

        for (int plane = 0; plane < density.Length; plane += rays)
        {
            for (int ray = 0; ray < rays; ray++)
            {
                float half = halfStep[ray] * density[plane + ray];
                depthMm[plane + ray] = reached[ray] + half;
                reached[ray] += 2 * half;
            }
        }
    }

    /// <summary>Bone holds less hydrogen than water, so fewer electrons to the gram: 1.72 at 1.85 g/cc.</summary>
    private static float ElectronDensity(float gPerCc) => gPerCc <= 1 ? gPerCc : 0.15f + 0.85f * gPerCc;
}
