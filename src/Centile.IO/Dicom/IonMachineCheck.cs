using Centile.Delivery;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Holds what an ion beam says about its machine against the machine that it is computed on.</summary>
internal sealed class IonMachineCheck(StoredBeam beam, ProtonMachine machine, List<string> warnings)
{
    /// <summary>Further from the table than this, straight lines no longer stand for spot size and output.</summary>
    private const double MostExtrapolatedShare = 0.2;

    /// <summary>
    /// Spot sizes vary by a tenth with gantry angle and between rooms, so twice that is another beam.
    /// </summary>
    private const double SpotSizeTolerance = 0.2;

    /// <summary>Moves a spot at the edge of the field by 0.1 mm in 100 mm of depth.</summary>
    private const double SourceDistanceTolerance = 0.01;

    /// <summary>A source that is closer lies in the couch or the patient.</summary>
    private const double LeastSourceDistanceMm = 400;

    /// <summary>Metersets and energies are rounded in a file.</summary>
    private const double RoundingShare = 1e-3;

    public static double FullWidthMm(PhaseSpace spot) => 2 * Math.Sqrt(2 * Math.Log(2)) * spot.SigmaMm;

    /// <summary>The machine with the plan's virtual source distances, which define where its spots point.</summary>
    public static ProtonMachine WithSourcesOf(
        IReadOnlyList<StoredBeam> beams,
        ProtonMachine machine,
        List<string> warnings
    )
    {
        double[][] statedMm = [.. beams.Select(SourceDistancesMm).Where(pair => pair.Length > 0)];
        if (statedMm is [])
            return machine;

        static bool Differ(double aMm, double bMm) => Math.Abs(aMm / bMm - 1) > SourceDistanceTolerance;
        (double xMm, double yMm) = (statedMm.Average(pair => pair[0]), statedMm.Average(pair => pair[1]));
        if (Array.Exists(statedMm, pair => Differ(pair[0], xMm) || Differ(pair[1], yMm)))
            warnings.Add("The beams differ in their virtual source distances. All were computed with the mean.");
        if (!Differ(xMm, machine.SourceDistanceXMm) && !Differ(yMm, machine.SourceDistanceYMm))
            return machine;

        warnings.Add(
            $"The plan's virtual source distances are {xMm:0} and {yMm:0} mm, and those of {machine.Name} "
                + $"{machine.SourceDistanceXMm:0} and {machine.SourceDistanceYMm:0} mm. The plan's were used."
        );
        return machine with { SourceDistanceXMm = xMm, SourceDistanceYMm = yMm };
    }

    public void RequireEnergy(double energyMeV)
    {
        double nearestMeV = Math.Clamp(energyMeV, machine.MinimumEnergyMeV, machine.MaximumEnergyMeV);
        double outside = Math.Abs(energyMeV / nearestMeV - 1);
        if (outside <= RoundingShare)
            return;

        string table = $"the {machine.MinimumEnergyMeV:0.#} to {machine.MaximumEnergyMeV:0.#} MeV of {machine.Name}";
        bool isPossible =
            machine.At(energyMeV) is
            { EnergySpreadMeV: >= 0, ProtonsPerMu: > 0, Core: { AlongX.SigmaMm: > 0, AlongY.SigmaMm: > 0 } };
        if (outside > MostExtrapolatedShare || !isPossible)
            throw new InputException(
                $"{beam.Data.Placement.File}: beam '{beam.Name}' has an energy of {energyMeV:0.#} MeV, far outside "
                    + $"{table}. Give a machine file that has it, or evaluate the plan from its RT Dose with --dose."
            );
        warnings.Add($"Beam '{beam.Name}' has energies outside {table}. Their spot size and output were extrapolated.");
    }

    public void Compare(EnergyLayer layer, DataSet point)
    {
        double furthestMm = Math.Max(machine.NozzleDistanceMm ?? 0, layer.RangeShifter?.IsocentreDistanceMm ?? 0);
        if (furthestMm >= Math.Min(machine.SourceDistanceXMm, machine.SourceDistanceYMm))
            throw beam.Unsupported("has its range shifter or the machine's nozzle behind its virtual source");
        if (layer.Spots.Any(spot => Math.Max(Math.Abs(spot.XMm), Math.Abs(spot.YMm)) > machine.HalfFieldMm + 1))
            warnings.Add(
                $"Beam '{beam.Name}' has spots outside the field of ±{machine.HalfFieldMm:0} mm of {machine.Name}. "
                    + "They were computed where they are."
            );

        // On another machine an MU is something else.
        bool isOwnMachine = machine.Name.Equals(
            beam.Data.Text(Tags.TreatmentMachineName),
            StringComparison.OrdinalIgnoreCase
        );
        if (isOwnMachine && layer.Spots.Any(spot => spot.Mu < (1 - RoundingShare) * machine.MinimumSpotMu))
            warnings.Add(
                $"Beam '{beam.Name}' has spots below the {machine.MinimumSpotMu} MU that {machine.Name} can deliver. "
                    + "They were counted in full."
            );

        // Some systems state the size behind the range shifter, and others that before it.
        if (
            layer.RangeShifter is null
            && point.Numbers(Tags.ScanningSpotSize) is [> 0 and double xMm, > 0 and double yMm]
        )
        {
            (PhaseSpace alongX, PhaseSpace alongY) = machine.At(layer.EnergyMeV).Core;
            if (
                Math.Max(Math.Abs(xMm / FullWidthMm(alongX) - 1), Math.Abs(yMm / FullWidthMm(alongY) - 1))
                > SpotSizeTolerance
            )
                warnings.Add(
                    $"The plan's spot sizes differ from those of {machine.Name} by more than "
                        + $"{100 * SpotSizeTolerance:0} %. The machine's were used."
                );
        }
    }

    /// <summary>Empty where the beam states none. Some systems write zeros for that.</summary>
    private static double[] SourceDistancesMm(StoredBeam beam) =>
        beam.Data.Numbers(Tags.VirtualSourceAxisDistances) switch
        {
            [] or [0] or [0, 0] => [],
            [>= LeastSourceDistanceMm and double both] => [both, both],
            [>= LeastSourceDistanceMm, >= LeastSourceDistanceMm] pair => pair,
            _ => throw beam.Data.Fault(
                Tags.VirtualSourceAxisDistances,
                $"of beam '{beam.Name}' are not two distances of {LeastSourceDistanceMm} mm or more",
                "Evaluate the plan from its RT Dose with --dose."
            ),
        };
}
