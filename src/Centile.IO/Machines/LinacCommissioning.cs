using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Evaluation;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Machines;

/// <summary>
/// Fits each of a linac's beams to its scans and output factors, and says how well both engines then reproduce them.
/// </summary>
internal static class LinacCommissioning
{
    private const double LeastPassRate = 0.95;

    private const double MostOutputError = 0.01;

    /// <summary>
    /// In a smaller field the forward peak cannot be told from scatter, and a fit of it would be far off in large ones.
    /// </summary>
    private const double PeakFallFieldMm = 100,
        PeakPowerFieldMm = 200;

    private const string CheckStage = "Checking the fit";

    /// <summary>What a step of the fit usually costs, and what the check does in steps.</summary>
    private const double StepSecondsPerScan = 0.06;
    private const double StepsPerCheck = 2;

    public static Commissioned Fit(
        IReadOnlyList<TextFile> files,
        IReadOnlyList<OutputFactorRow> factors,
        string name,
        Workers workers
    )
    {
        MccScan[] all = [.. files.SelectMany(MccScan.ReadAll)];
        MccScan[] usable = [.. all.Where(scan => scan.Obstacle is null)];
        List<string> warnings =
        [
            .. all.Except(usable).Select(scan => $"{scan.Start.Place}: this scan {scan.Obstacle}, and was left out."),
            .. usable
                .Where(scan => scan.IsUnflattenedByName)
                .Select(scan => $"{scan.Start.Place.File} states no FILTER. By its name it was taken as FFF.")
                .Distinct(),
        ];
        BeamData[] beams =
        [
            .. usable
                .GroupBy(scan => (scan.Beam.FluenceMode, scan.Beam.EnergyMv))
                .OrderBy(group => group.Key)
                .Select(group => new BeamData(
                    StartOf(group.First()),
                    [.. group.Select(scan => scan.ToTankScan())],
                    []
                )),
        ];
        RequireProfiles(files, beams, warnings);
        foreach (OutputFactorRow row in factors)
            BeamOf(row, beams).Factors.Add(row.Factor);

        Linac linac = Linac.GenericWithAllBeams with { Name = name, SourceAxisDistanceMm = SourceAxisMm(usable) };
        List<TextTable> tables = [];
        List<PhotonBeamData> fitted = [];
        WorkMeter? meter = workers.Meter;
        meter?.ExpectRuns([.. beams.Select(beam => (double)beam.Scans.Length)]);
        foreach (BeamData beam in beams)
        {
            meter?.SetUnitCost(WorkKind.BeamFit, StepSecondsPerScan * beam.Scans.Length);
            meter?.ExpectLater(CheckStage, WorkKind.BeamFit.Of(StepsPerCheck));
            meter?.MarkSized();
            meter?.Begin("Fitting the beam model", WorkKind.BeamFit.Of(BeamFit.UsualSteps));
            Linac alone = Fitted(beam, linac, workers);
            meter?.Begin(CheckStage);
            using (workers.Start(WorkKind.BeamFit, StepsPerCheck))
                tables.AddRange(Check(beam, TankScan.Engines(alone, workers), warnings));
            fitted.Add(alone.Beams[0]);
            meter?.EndRun();
        }

        warnings.Add(
            "Relative scans of open fields show neither the output nor the leaves, wedges, speeds and dose rates. "
                + $"Those are {Linac.GenericWithAllBeams.Name}'s: edit them."
        );
        return new(linac with { Beams = fitted }, null, tables, warnings);
    }

    private static void RequireProfiles(IReadOnlyList<TextFile> files, BeamData[] beams, List<string> warnings)
    {
        BeamData? lacking = Array.Find(beams, beam => !beam.Has(ScanAxis.InPlane) || !beam.Has(ScanAxis.CrossPlane));
        if (beams.Length > 0 && lacking is null)
            return;
        string problem =
            $"{string.Join(", ", files.Select(file => file.Path))}: a fit needs an in-plane and a cross-plane profile "
            + $"of open {lacking?.Start.Name ?? "photon"} fields, and should have a depth dose. Add what is missing.";
        throw new InputException(string.Join(' ', warnings.Take(3).Prepend(problem)));
    }

    private static BeamData BeamOf(OutputFactorRow row, BeamData[] beams)
    {
        BeamData[] fitting = Array.FindAll(
            beams,
            beam =>
                row is { EnergyMv: null, FluenceMode: null }
                || beam.Start.Is(row.EnergyMv ?? beam.Start.EnergyMv, row.FluenceMode)
        );
        return fitting is [var only]
            ? only
            : throw new InputException(
                $"{row.Origin}: the scans are of {string.Join(", ", beams.Select(beam => beam.Start.Name))}. "
                    + "Name one of those with the columns energy and fluence-mode."
            );
    }

    private static PhotonBeamData StartOf(MccScan scan)
    {
        (double energyMv, string? fluenceMode, _) = scan.Beam;
        (double lowest, double highest) = (PhotonBeamData.LowestEnergyMv, PhotonBeamData.HighestEnergyMv);
        return energyMv >= lowest && energyMv <= highest
            ? GenericBeams.Like(energyMv, fluenceMode)
            : throw scan.Start.Fault(
                $"the beam has {energyMv} MV, and Centile models {lowest} to {highest} MV",
                "Leave it out, and evaluate its plans from their RT Dose."
            );
    }

    private static double SourceAxisMm(MccScan[] scans)
    {
        double sourceAxisMm = scans[0].Beam.SourceAxisMm;
        if (Array.Find(scans, scan => scan.Beam.SourceAxisMm != sourceAxisMm) is { } other)
            throw other.Start.Fault(
                $"this scan has another isocentre distance than that at {scans[0].Start.Place}",
                "Commission one machine at a time."
            );
        return sourceAxisMm is >= LinacSection.NearestSourceMm and <= LinacSection.FarthestSourceMm
            ? sourceAxisMm
            : throw scans[0]
                .Start.Fault(
                    $"the isocentre is at {sourceAxisMm} mm, outside "
                        + $"{LinacSection.NearestSourceMm} to {LinacSection.FarthestSourceMm} mm",
                    "Evaluate this machine's plans from their RT Dose."
                );
    }

    /// <summary>The linac with this beam alone. Only what its measurements can show is free.</summary>
    private static Linac Fitted(BeamData beam, Linac linac, Workers workers)
    {
        List<Setting<PhotonBeamData>> free = [.. PhotonBeamSection.Sources];
        bool isFlattened = beam.Start.FluenceMode is null;
        if (isFlattened)
            free.AddRange(PhotonBeamSection.Horns);
        if (!isFlattened && beam.WidestMm >= PeakFallFieldMm)
            free.Add(PhotonBeamSection.PeakFall);
        if (!isFlattened && beam.WidestMm >= PeakPowerFieldMm)
            free.Add(PhotonBeamSection.PeakPower);
        if (beam.Has(ScanAxis.Depth))
            free.AddRange([.. PhotonBeamSection.Spectrum, .. PhotonBeamSection.Electrons, PhotonBeamSection.Softening]);
        if (beam.Factors.Count > 0)
            free.Add(PhotonBeamSection.Backscatter);
        PhotonBeamData found = BeamFit
            .To(
                beam.Scans,
                beam.Factors,
                linac with
                {
                    Beams = [beam.Start],
                },
                [.. free.Select(each => new BeamParameter(each.Least, each.Most, each.Get, each.With))],
                workers
            )
            .Beams[0];
        foreach (Setting<PhotonBeamData> setting in free)
            found = setting.With(found, Measure.Rounded(Math.Round(setting.Get(found), 8)));
        return linac with { Beams = [found] };
    }

    private static IEnumerable<TextTable> Check(BeamData beam, PhotonEngines engines, List<string> warnings)
    {
        (string name, TankScan[] scans) = (beam.Start.Name, beam.Scans);
        (ScanAgreement Cones, ScanAgreement Pencil)[] agreements =
        [
            .. ScanAgreement.Of(scans, engines.CollapsedCone).Zip(ScanAgreement.Of(scans, engines.Svd)),
        ];
        int poor = agreements.Count(pair => Math.Min(pair.Cones.PassRate, pair.Pencil.PassRate) < LeastPassRate);
        if (poor > 0)
            warnings.Add(
                $"{name}: {poor} of {scans.Length} scans pass at less than {Words.Percent(LeastPassRate)} of their "
                    + "points. Do not rely on this model for such fields."
            );
        if (!beam.Has(ScanAxis.Depth))
            warnings.Add($"{name}: there is no depth dose, so the spectrum and the electrons are a generic beam's.");
        if (beam.Start.FluenceMode is not null && beam.WidestMm < PeakFallFieldMm)
            warnings.Add(
                $"{name}: the peak of the profile is a generic beam's. Add a field of {PeakFallFieldMm} mm or more."
            );
        if (engines.Svd.Linac.Beams[0] is { FluenceMode: null, HornHeight: < 0 })
            warnings.Add(
                $"{name}: the fluence falls off the axis. If the beam has no flattening filter, put FFF in the names "
                    + "of its files, or FILTER=FFF in their scans."
            );
        warnings.Add(
            $"{name}: the scans reach a field of {beam.WidestMm} mm; " + "in larger ones the model is not checked."
        );
        return beam.Factors.Count == 0
            ? [Table(name, scans, agreements)]
            : [Table(name, scans, agreements), OutputTable(name, beam.Factors, engines, warnings)];
    }

    private static TextTable OutputTable(
        string name,
        List<OutputFactor> factors,
        PhotonEngines engines,
        List<string> warnings
    )
    {
        double[] cones = OutputFactor.Simulate(factors, engines.CollapsedCone);
        double[] pencil = OutputFactor.Simulate(factors, engines.Svd);
        bool IsOff(int i) => Math.Abs(cones[i] / factors[i].Value - 1) > MostOutputError;
        int poor = Enumerable.Range(0, factors.Count).Count(IsOff);
        if (poor > 0)
            warnings.Add(
                $"{name}: collapsed cone misses {poor} of {factors.Count} output factors by more than "
                    + $"{Words.Percent(MostOutputError)}. Do not rely on the MU of such fields."
            );
        return new(
            $"Output factors of {name}",
            ["Field", Column.Number("Measured"), Column.Number("Collapsed cone"), Column.Number("SVD")],
            [
                .. factors.Select(
                    Cell[] (factor, i) =>

                        [
                            $"{factor.FieldXMm} x {factor.FieldYMm} mm",
                            $"{factor.Value:0.000}",
                            new($"{cones[i]:0.000}", IsOff(i) ? GoalStatus.Missed : GoalStatus.Reported),
                            $"{pencil[i]:0.000}",
                        ]
                ),
            ]
        );
    }

    private static TextTable Table(
        string name,
        TankScan[] scans,
        (ScanAgreement Cones, ScanAgreement Pencil)[] agreements
    ) =>
        new(
            $"Fit of {name}: points within 2 % and 2 mm, and RMS difference in percent of the axis. "
                + $"Depth doses count from {TankScan.BuildUpMm} mm.",
            [
                "Field",
                "Scan",
                Column.Number("Collapsed cone"),
                Column.Number("RMS"),
                Column.Number("SVD"),
                Column.Number("RMS"),
            ],
            [
                .. scans.Zip(
                    agreements,
                    Cell[] (scan, pair) =>

                        [
                            $"{scan.FieldXMm} x {scan.FieldYMm} mm",
                            scan.Axis == ScanAxis.Depth
                                ? "depth dose"
                                : $"{Spelling.Of(scan.Axis)} at {scan.DepthMm} mm",
                            .. Cells(pair.Cones),
                            .. Cells(pair.Pencil),
                        ]
                ),
            ]
        );

    private static Cell[] Cells(ScanAgreement agreement) =>
        [
            new(
                Words.Percent(agreement.PassRate),
                agreement.PassRate < LeastPassRate ? GoalStatus.Missed : GoalStatus.Reported
            ),
            Words.Value(agreement.RmsPercent, "%"),
        ];

    /// <summary>What was measured of one beam, and where its fit starts.</summary>
    private sealed record BeamData(PhotonBeamData Start, TankScan[] Scans, List<OutputFactor> Factors)
    {
        public double WidestMm => Scans.Max(scan => Math.Max(scan.FieldXMm, scan.FieldYMm));

        public bool Has(ScanAxis axis) => Array.Exists(Scans, scan => scan.Axis == axis);
    }
}
