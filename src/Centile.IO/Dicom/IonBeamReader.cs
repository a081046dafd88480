using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Turns a beam of an RT Ion Plan into energy layers and spots (PS3.3 section C.8.8.25).</summary>
internal sealed class IonBeamReader(StoredBeam beam, ProtonMachine machine, List<string> warnings)
{
    /// <summary>The shifters that are in the beam, by number. A control point lists only those that change.</summary>
    private readonly Dictionary<int, DataSet> shifterStates = [];

    private readonly IonMachineCheck check = new(beam, machine, warnings);

    public PbsBeam Read()
    {
        RequireScannedProtons();
        List<DataSet> points = beam.ReadControlPoints();
        (double couch, Vec3 isocentre) = beam.ReadSetup(points);
        double gantry = beam.Constant(points, Tags.GantryAngle, "is a proton arc");
        if (beam.TurnsFully(points, Tags.GantryRotationDirection))
            throw beam.Unsupported("is a proton arc");
        (double[] cumulative, double metersetPerWeight) = beam.ReadWeights(points);

        // A control point's spots are delivered on the way to the next one, so one that adds no meterset only closes a
        // layer.
        List<EnergyLayer> layers = [];
        for (int index = 0; index + 1 < points.Count; index++)
        {
            DataSet point = points[index];
            UpdateShifters(point);
            double step = cumulative[index + 1] - cumulative[index];
            if (step * metersetPerWeight == 0)
                continue;

            double energyMeV = point.RequiredNumber(Tags.NominalBeamEnergy);
            if (energyMeV is < 1 or > 1000)
                throw point.Fault(Tags.NominalBeamEnergy, $"is {energyMeV} MeV in beam '{beam.Name}'");
            check.RequireEnergy(energyMeV);
            RangeShifterSetting? shifter = ReadShifter(point);
            double muPerWeight = metersetPerWeight * MuPerUnit(energyMeV);
            layers.Add(new(energyMeV, shifter, ReadSpots(point, step, finalWeight: cumulative[^1], muPerWeight)));
            check.Compare(layers[^1], point);
        }

        return new(beam.Name, StoredBeam.NormalDegrees(gantry), couch, isocentre, layers);
    }

    /// <summary>Stacks of slabs give their setting as a row of 0 and 1.</summary>
    private static bool IsAllZero(DataSet setting) =>
        setting.Code(Tags.RangeShifterSetting) is { Length: > 0 } code && code.Trim('0', '.').Length == 0;

    private static bool IsInBeam(DataSet setting) =>
        setting.Code(Tags.RangeShifterSetting) != "OUT" && !IsAllZero(setting);

    private void RequireScannedProtons()
    {
        DataSet data = beam.Data;
        bool isHydrogen = (data.Integer(Tags.RadiationMassNumber), data.Integer(Tags.RadiationAtomicNumber)) == (1, 1);
        if (data.Code(Tags.RadiationType) != "PROTON" && !(data.Code(Tags.RadiationType) == "ION" && isHydrogen))
            throw beam.Unsupported($"has radiation type '{data.Code(Tags.RadiationType)}'");
        if (beam.Technique != "PBS")
            throw beam.Unsupported($"is scattered or uniformly scanned (scan mode '{data.Code(Tags.ScanMode)}')");
        if (data.Code(Tags.ModulatedScanModeType) is "LINEAR" or "MIXED")
            throw beam.Unsupported("is line scanned");
        if (data.Integer(Tags.NumberOfRangeModulators) > 0 || data.Items(Tags.RangeModulatorSequence).Count > 0)
            throw beam.Unsupported("has a range modulator or ridge filter");
        if (data.Items(Tags.IonBeamLimitingDeviceSequence).Count > 0)
            throw beam.Unsupported("has a collimator");
        IReadOnlyList<DataSet> spreaders = data.Items(Tags.LateralSpreadingDeviceSequence);
        if (spreaders.Any(device => device.Code(Tags.LateralSpreadingDeviceType) == "SCATTERER"))
            throw beam.Unsupported("has a scatterer");
        if (data.Code(Tags.PatientSupportType) == "CHAIR")
            throw beam.Unsupported("treats a seated patient");
    }

    private double MuPerUnit(double energyMeV)
    {
        switch (beam.Data.Code(Tags.PrimaryDosimeterUnit))
        {
            case "MU" or "":
                return 1;
            case "NP":
                warnings.Add($"The plan counts protons. They were turned into the MU of {machine.Name}.");
                return 1 / machine.At(energyMeV).ProtonsPerMu;
            case var unit:
                throw beam.Unsupported($"has its meterset in '{unit}'");
        }
    }

    private List<Spot> ReadSpots(DataSet point, double stepWeight, double finalWeight, double muPerWeight)
    {
        double[] weights = point.Numbers(Tags.ScanSpotMetersetWeights);
        double[] map = point.RequiredNumbers(Tags.ScanSpotPositionMap, 2 * weights.Length);
        if ((point.Integer(Tags.NumberOfScanSpotPositions) ?? weights.Length) > weights.Length)
            throw point.Fault(
                Tags.ScanSpotMetersetWeights,
                $"of beam '{beam.Name}' are fewer than its layer announces"
            );
        if (Array.Exists(map, position => Math.Abs(position) > ImagePlane.FarthestMm))
            throw point.Fault(Tags.ScanSpotPositionMap, $"of beam '{beam.Name}' has a spot far outside any field");

        // The weights are for all paintings together, but some systems give those of one. The layer's meterset tells
        // which.
        double sum = weights.Sum();
        int paintings = point.Integer(Tags.NumberOfPaintings) ?? 1;
        int repeats = Math.Abs(sum * paintings - stepWeight) < Math.Abs(sum - stepWeight) ? paintings : 1;
        double tolerance = 1e-3 * stepWeight + 1e-5 * finalWeight;
        if (Array.Exists(weights, weight => weight < 0) || Math.Abs(sum * repeats - stepWeight) > tolerance)
            throw point.Fault(
                Tags.ScanSpotMetersetWeights,
                $"of a layer of beam '{beam.Name}' add up to {sum:G6}, and its meterset weight is {stepWeight:G6}"
            );

        List<Spot> spots = [];
        foreach ((int index, double weight) in weights.Index())
        {
            if (weight > 0)
                spots.Add(new((float)map[2 * index], (float)map[2 * index + 1], weight * repeats * muPerWeight));
        }

        return spots;
    }

    private void UpdateShifters(DataSet point)
    {
        foreach (DataSet setting in point.Items(Tags.RangeShifterSettingsSequence))
        {
            // A new setting is another thickness, so only an unchanged one keeps what it leaves out.
            int number = setting.RequiredInteger(Tags.ReferencedRangeShifterNumber);
            string code = setting.Code(Tags.RangeShifterSetting);
            bool isUnchanged =
                shifterStates.TryGetValue(number, out DataSet? earlier)
                && (code is "IN" or "OUT" || code == earlier.Code(Tags.RangeShifterSetting));
            shifterStates[number] = isUnchanged ? earlier!.UpdatedBy(setting) : setting;
        }
    }

    private RangeShifterSetting? ReadShifter(DataSet point)
    {
        IReadOnlyList<DataSet> shifters = beam.Data.Items(Tags.RangeShifterSequence);
        if (shifterStates.Count == 0 && (shifters.Count > 0 || beam.Data.Integer(Tags.NumberOfRangeShifters) > 0))
            throw point.Fault(
                Tags.RangeShifterSettingsSequence,
                $"is missing, so it is unknown whether beam '{beam.Name}' uses its range shifter"
            );

        if (shifterStates.Count < shifters.Count)
            warnings.Add(
                $"Beam '{beam.Name}' gives no setting for one of its range shifters, which was taken to be out."
            );
        if (
            shifterStates.Values.Any(state =>
                IsAllZero(state) && state.Number(Tags.RangeShifterWaterEquivalentThickness) > 0
            )
        )
            warnings.Add(
                $"Beam '{beam.Name}' gives a thickness for a range shifter whose setting is zero, which was taken to "
                    + "be out."
            );

        KeyValuePair<int, DataSet>[] inBeam = [.. shifterStates.Where(state => IsInBeam(state.Value))];
        if (inBeam is not [(int number, DataSet setting)])
            return inBeam.Length == 0 ? null : throw beam.Unsupported("has several range shifters at once");

        DataSet? described = shifters.FirstOrDefault(shifter => shifter.Integer(Tags.RangeShifterNumber) == number);
        string id = described?.Text(Tags.RangeShifterID) ?? "";
        return new(id, ThicknessMm(setting, id), DistanceMm(setting, point, id));
    }

    private double ThicknessMm(DataSet setting, string id)
    {
        if (setting.Number(Tags.RangeShifterWaterEquivalentThickness) is > 0 and < 1000 and double stated)
            return stated;

        // Any other setting picks some of the slabs, or a place on a wedge, in a code that only the machine knows.
        string code = setting.Text(Tags.RangeShifterSetting);
        bool isWhole =
            code.ToUpperInvariant() is "IN" or "1" or "" || code.Equals(id, StringComparison.OrdinalIgnoreCase);
        string name = isWhole ? id : $"{id}:{code}";
        RangeShifter? own = machine.RangeShifters.FirstOrDefault(shifter =>
            shifter.Id.Equals(name, StringComparison.OrdinalIgnoreCase)
        );
        if (own is null)
        {
            throw setting.Fault(
                Tags.RangeShifterWaterEquivalentThickness,
                $"is missing or impossible for range shifter '{name}' of beam '{beam.Name}', "
                    + $"and {machine.Name} has no shifter of that name",
                "Give a machine file that has it, or evaluate the plan from its RT Dose with --dose."
            );
        }

        warnings.Add(
            $"The plan gives no thickness for range shifter '{name}'. "
                + $"{machine.Name} has {own.WaterEquivalentMm} mm of water."
        );
        return own.WaterEquivalentMm;
    }

    private double DistanceMm(DataSet setting, DataSet point, string id)
    {
        if (setting.Number(Tags.IsocenterToRangeShifterDistance) is > 0 and < ImagePlane.FarthestMm and double stated)
            return stated;
        warnings.Add($"The plan gives no position for range shifter '{id}'. It was put at the snout.");
        return point.Number(Tags.SnoutPosition) is > 0 and < ImagePlane.FarthestMm and double snout
            ? snout
            : throw setting.Fault(
                Tags.IsocenterToRangeShifterDistance,
                $"and the snout position are both missing in beam '{beam.Name}'",
                "Export the plan with one of them, or evaluate it from its RT Dose with --dose."
            );
    }
}
