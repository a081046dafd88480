using System.Numerics;
using Centile.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace Centile.Anatomy;

/// <summary>
/// The axes of parallel planes that are not transversal, such as the slices of a registered MR. A structure keeps its
/// contours in these axes, so a tilt changes nothing about its shape.
/// </summary>
internal sealed record ContourFrame(Vec3 Across, Vec3 Down, Vec3 Normal)
{
    /// <summary>How far a contour's vertices may differ in height through rounding, within one plane.</summary>
    public const double FlatnessMm = 0.5;

    // Rings whose centres line up in transversal planes are taken as transversal up to this unevenness.
    private const double MostWarpMm = 2;

    public double TiltDegrees => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(Normal.Z))));

    /// <summary>
    /// Closed rings as contours, in a frame that is null for transversal planes. Null when the rings lie in no parallel
    /// planes.
    /// </summary>
    public static (ContourFrame? Frame, Contour[] Contours)? Flatten(IReadOnlyList<Vec3[]> ringsMm)
    {
        (Contour[] level, double levelRangeMm) = Project(ringsMm, point => point);
        if (levelRangeMm == 0)
            return (null, level);

        ContourFrame frame = Fitted(ringsMm);
        (Contour[] tilted, double tiltedRangeMm) = Project(ringsMm, frame.ToOwn);
        Vec3 sizeMm = Box.Around(ringsMm.SelectMany(ring => ring)).Size;
        double riseMm = Math.Abs(frame.Normal.X) * sizeMm.X + Math.Abs(frame.Normal.Y) * sizeMm.Y;
        bool isLevel = levelRangeMm <= FlatnessMm;
        if (tiltedRangeMm > FlatnessMm || (isLevel && riseMm <= ContourLayers.SamePlaneMm))
            return isLevel ? (null, level) : null;

        // Small rings are level within rounding even on a slope. The right axes gather them in the fewest planes.
        int planesSaved = ContourLayers.Group(level).Count - ContourLayers.Group(tilted).Count;
        bool staysLevel = planesSaved switch
        {
            > 0 => false,
            0 => isLevel && tiltedRangeMm > levelRangeMm / 2,
            < 0 => levelRangeMm <= MostWarpMm,
        };
        return staysLevel ? (null, level) : (frame, tilted);
    }

    public Vec3 ToOwn(Vec3 patientMm) => new(Across.Dot(patientMm), Down.Dot(patientMm), Normal.Dot(patientMm));

    public Vec3 ToPatient(Vec3 ownMm) => ownMm.X * Across + ownMm.Y * Down + ownMm.Z * Normal;

    /// <summary>The contours by rising height, and the most that one ring's heights differ.</summary>
    private static (Contour[] Contours, double RangeMm) Project(IReadOnlyList<Vec3[]> ringsMm, Func<Vec3, Vec3> toOwn)
    {
        List<Contour> contours = [];
        double rangeMm = 0;
        foreach (Vec3[] ring in ringsMm)
        {
            (double lowest, double highest) = (double.PositiveInfinity, double.NegativeInfinity);
            Vector2[] vertices = new Vector2[ring.Length];
            for (int i = 0; i < ring.Length; i++)
            {
                Vec3 own = toOwn(ring[i]);
                vertices[i] = new((float)own.X, (float)own.Y);
                (lowest, highest) = (Math.Min(lowest, own.Z), Math.Max(highest, own.Z));
            }

            rangeMm = Math.Max(rangeMm, highest - lowest);
            contours.Add(new((lowest + highest) / 2, vertices));
        }

        return ([.. contours.OrderBy(contour => contour.ZMm)], rangeMm);
    }

    /// <summary>The normal is the direction in which vertices scatter least about the centres of their rings.</summary>
    private static ContourFrame Fitted(IReadOnlyList<Vec3[]> ringsMm)
    {
        double[,] scatter = new double[3, 3];
        foreach (Vec3[] ring in ringsMm)
        {
            Vec3 centre = ring.Aggregate((sum, point) => sum + point) / ring.Length;
            foreach (Vec3 offset in ring.Select(point => point - centre))
            {
                for (int entry = 0; entry < 9; entry++)
                    scatter[entry / 3, entry % 3] += offset[entry / 3] * offset[entry % 3];
            }
        }

        Matrix<double> axes = Matrix<double>.Build.DenseOfArray(scatter).Evd(Symmetricity.Symmetric).EigenVectors;
        Vec3 normal = (axes[2, 0] < 0 ? -1 : 1) * new Vec3(axes[0, 0], axes[1, 0], axes[2, 0]);
        Vec3 start = Math.Abs(normal.X) < Math.Abs(normal.Z) + Math.Abs(normal.Y) ? new(1, 0, 0) : new(0, 1, 0);
        Vec3 across = start - start.Dot(normal) * normal;
        across /= across.Length;
        Vec3 down = new(
            normal.Y * across.Z - normal.Z * across.Y,
            normal.Z * across.X - normal.X * across.Z,
            normal.X * across.Y - normal.Y * across.X
        );
        return new(across, down, normal);
    }
}
