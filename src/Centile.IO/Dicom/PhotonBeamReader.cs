using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Turns a beam of an RT Plan into complete control points (PS3.3 section C.8.8.14).</summary>
internal static class PhotonBeamReader
{
    private const string Leaves = "MLCX";

    // Rounding can cross a closed pair. Much more would close it past the light between its rounded tips.
    private const double MostOverlapMm = 1;

    /// <summary>Where a pair of jaws that the machine lacks is taken to stand.</summary>
    private static readonly double[] WideOpenMm = [-Linac.Generic.HalfFieldMm, Linac.Generic.HalfFieldMm];

    public static PhotonBeam Read(StoredBeam beam, List<string> warnings)
    {
        DataSet data = beam.Data;
        if (data.Code(Tags.RadiationType) is not ("PHOTON" or ""))
            throw beam.Unsupported($"has radiation type '{data.Code(Tags.RadiationType)}'");
        if (data.Code(Tags.PrimaryDosimeterUnit) is not ("MU" or ""))
            throw beam.Unsupported($"has its meterset in '{data.Code(Tags.PrimaryDosimeterUnit)}'");
        if (data.Items(Tags.ApplicatorSequence).Count > 0)
            throw beam.Unsupported("has a cone or applicator");

        double[] boundaries = ReadLeafBoundaries(beam);
        List<DataSet> points = beam.ReadControlPoints();
        (double couch, Vec3 isocentre) = beam.ReadSetup(points);
        (double[] cumulative, double muPerWeight) = beam.ReadWeights(points);
        double sourceAxisMm = data.Number(Tags.SourceAxisDistance) ?? Linac.Generic.SourceAxisDistanceMm;
        if (sourceAxisMm is < 100 or > ImagePlane.FarthestMm)
            throw data.Fault(Tags.SourceAxisDistance, $"is {sourceAxisMm} mm in beam '{beam.Name}'");
        if (data.Number(Tags.SourceAxisDistance) is null)
            warnings.Add($"The plan states no source-axis distance. It was taken to be {sourceAxisMm} mm.");

        Dictionary<string, double[]> positions = [];
        ControlPoint[] controlPoints = new ControlPoint[points.Count];
        foreach ((int index, DataSet point) in points.Index())
        {
            UpdatePositions(beam, point, positions, leafPairs: boundaries.Length - 1);
            controlPoints[index] = ReadControlPoint(point, cumulative[index] * muPerWeight, positions);
        }

        // Two equal angles with a direction are a whole turn, unless the beam says that nothing moves.
        if (data.Code(Tags.BeamType) == "STATIC" && controlPoints is [var first, var last])
        {
            controlPoints[0] = first with
            {
                Rotation = first.GantryDegrees == last.GantryDegrees ? GantryRotation.None : first.Rotation,
                CollimatorRotation =
                    first.CollimatorDegrees == last.CollimatorDegrees ? GantryRotation.None : first.CollimatorRotation,
            };
        }

        PhotonBeam read = new(beam.Name, couch, isocentre, boundaries, controlPoints)
        {
            EnergyMv = beam.Constant(points, Tags.NominalBeamEnergy, "changes its energy"),
            FluenceMode = ReadFluenceMode(data),
            SourceAxisDistanceMm = sourceAxisMm,
        };
        warnings.AddRange(DoubtfulTurns(read));
        return read;
    }

    /// <summary>
    /// Turns with the beam on whose direction is missing, or sends the collimator the long way round.
    /// </summary>
    private static IEnumerable<string> DoubtfulTurns(PhotonBeam beam)
    {
        for (int index = 0; index + 1 < beam.ControlPoints.Count; index++)
        {
            ControlPoint from = beam.ControlPoints[index];
            if (beam.ControlPoints[index + 1].CumulativeMu <= from.CumulativeMu)
                continue;
            double gantryDegrees = Math.Abs(beam.GantryTravelDegrees(index));
            double collimatorDegrees = Math.Abs(beam.CollimatorTravelDegrees(index));
            if (gantryDegrees > StoredBeam.Rounding && from.GantrySense == 0)
                yield return $"Beam '{beam.Name}' turns the gantry and states no direction. "
                    + "It was turned the shorter way.";
            if (collimatorDegrees > StoredBeam.Rounding && from.CollimatorSense == 0)
                yield return $"Beam '{beam.Name}' turns the collimator and states no direction. "
                    + "It was turned the shorter way.";
            if (collimatorDegrees > 180)
                yield return $"By its direction of rotation, beam '{beam.Name}' turns the collimator more than half a "
                    + "turn between two control points, and was computed so. Check that this is meant.";
        }
    }

    private static GantryRotation ReadRotation(DataSet point, Tag direction) =>
        point.Code(direction) switch
        {
            "CW" => GantryRotation.Clockwise,
            "CC" => GantryRotation.CounterClockwise,
            _ => GantryRotation.None,
        };

    /// <summary>Symmetric and asymmetric jaws are the same to us.</summary>
    private static string DeviceOf(DataSet item) =>
        item.Code(Tags.RTBeamLimitingDeviceType).Replace("ASYM", "", StringComparison.Ordinal);

    /// <summary>Null for a flattened beam.</summary>
    private static string? ReadFluenceMode(DataSet beam) =>
        beam.Items(Tags.PrimaryFluenceModeSequence) is [var mode, ..] && mode.Code(Tags.FluenceMode) == "NON_STANDARD"
            ? mode.Text(Tags.FluenceModeID)
            : null;

    private static double[] ReadLeafBoundaries(StoredBeam beam)
    {
        if (beam.Data.Find(Tags.EnhancedRTBeamLimitingDeviceSequence) is not null)
            throw beam.Unsupported("has an enhanced collimator description, as two-layer MLCs do");

        DataSet[] collimators =
        [
            .. beam.Data.Items(Tags.BeamLimitingDeviceSequence).Where(device => DeviceOf(device) is not ("X" or "Y")),
        ];
        if (collimators is not [DataSet mlc])
            return collimators.Length == 0
                ? []
                : throw beam.Unsupported($"has a two-layer MLC ({string.Join(", ", collimators.Select(DeviceOf))})");
        if (DeviceOf(mlc) != Leaves)
            throw beam.Unsupported(
                DeviceOf(mlc) == "MLCY"
                    ? "has leaves that travel along y (MLCY)"
                    : $"has a collimator of type '{DeviceOf(mlc)}'"
            );

        double[] boundaries = mlc.RequiredNumbers(
            Tags.LeafPositionBoundaries,
            Math.Max(1, mlc.RequiredInteger(Tags.NumberOfLeafJawPairs)) + 1
        );
        return boundaries.Zip(boundaries.Skip(1)).All(leaf => leaf.First < leaf.Second)
            ? boundaries
            : throw mlc.Fault(Tags.LeafPositionBoundaries, $"of beam '{beam.Name}' do not rise");
    }

    /// <summary>A control point lists only the devices that move.</summary>
    private static void UpdatePositions(
        StoredBeam beam,
        DataSet point,
        Dictionary<string, double[]> positions,
        int leafPairs
    )
    {
        foreach (DataSet item in point.Items(Tags.BeamLimitingDevicePositionSequence))
        {
            string device = DeviceOf(item);
            if (device is not ("X" or "Y") && (device != Leaves || leafPairs < 1))
                throw item.Fault(
                    Tags.RTBeamLimitingDeviceType,
                    $"is '{device}' in a control point, and beam '{beam.Name}' has no such device"
                );
            positions[device] = item.RequiredNumbers(Tags.LeafJawPositions, device == Leaves ? 2 * leafPairs : 2);
            if (Array.Exists(positions[device], position => Math.Abs(position) > ImagePlane.FarthestMm))
                throw item.Fault(Tags.LeafJawPositions, $"of beam '{beam.Name}' lie far outside any field");
            if (device == Leaves && AreCrossed(positions[device]))
                throw item.Fault(Tags.LeafJawPositions, $"of beam '{beam.Name}' have opposed leaves that overlap");
        }

        string? unplaced = beam
            .Data.Items(Tags.BeamLimitingDeviceSequence)
            .Select(DeviceOf)
            .FirstOrDefault(device => !positions.ContainsKey(device));
        if (unplaced is not null || positions.Count == 0)
            throw point.Fault(
                Tags.LeafJawPositions,
                $"are missing for {unplaced ?? "every device"} at the start of beam '{beam.Name}'"
            );
    }

    /// <summary>The first half are the tips of one bank, and the second those of the other.</summary>
    private static bool AreCrossed(double[] tipsMm) =>
        tipsMm.Zip(tipsMm.Skip(tipsMm.Length / 2)).Any(pair => pair.First > pair.Second + MostOverlapMm);

    private static ControlPoint ReadControlPoint(
        DataSet point,
        double cumulativeMu,
        Dictionary<string, double[]> positions
    )
    {
        double[] x = positions.GetValueOrDefault("X", WideOpenMm);
        double[] y = positions.GetValueOrDefault("Y", WideOpenMm);
        return new(
            cumulativeMu,
            StoredBeam.NormalDegrees(point.RequiredNumber(Tags.GantryAngle)),
            StoredBeam.NormalDegrees(point.RequiredNumber(Tags.BeamLimitingDeviceAngle)),
            new(x[0], x[1], y[0], y[1]),
            positions.GetValueOrDefault(Leaves, [])
        )
        {
            Rotation = ReadRotation(point, Tags.GantryRotationDirection),
            CollimatorRotation = ReadRotation(point, Tags.BeamLimitingDeviceRotationDirection),
            DoseRateMuPerMin = point.Number(Tags.DoseRateSet) is > 0 and double rate ? rate : null,
        };
    }
}
