using System.CommandLine;
using Centile.IO.Commands;
using Centile.IO.Importing;

namespace Centile.Cli.Verbs;

internal sealed class DoseVerb : Verb
{
    private readonly Option<string> casePath;
    private readonly Option<string> planPath;
    private readonly Option<string> outPath;
    private readonly Option<string?> engine;
    private readonly Option<string?> machine;
    private readonly Option<string?> calibration;
    private readonly Option<string?> protocol;
    private readonly Option<string?> overrides;
    private readonly Option<string?> grid;
    private readonly Option<string?> shift;
    private readonly Option<string?> rangeError;
    private readonly Option<string?> uncertainty;
    private readonly Option<string?> doseTo;
    private readonly Option<string?> letPath;
    private readonly Option<int?> seed;
    private readonly Option<bool> force;

    public DoseVerb()
        : base(
            "dose",
            "Compute a plan's dose for the whole course, with or without an error, as an RT Dose.",
            "dose --case export.zip --plan run/dicom/plan.dcm --out dose.dcm",
            "dose --case export.zip --plan run/dicom/plan.dcm --out shifted.dcm --shift 3,0,-2 --range-error 3",
            "dose --case export.zip --plan run/dicom/plan.dcm --out dose.dcm --engine monte-carlo --uncertainty "
                + "0.5 --let let.dcm"
        )
    {
        casePath = With(Parameters.Case());
        planPath = With(
            Parameters.Required("--plan", "FILE", "An RT Plan or RT Ion Plan: a path, or a name inside the case.")
        );
        outPath = With(Parameters.Required("--out", "FILE", "The RT Dose to write."));
        engine = With(
            Parameters.Optional(
                "--engine",
                "NAME",
                "pencil-beam, corrected or monte-carlo for protons; svd or collapsed-cone for photons."
            )
        );
        machine = With(
            Parameters.Optional(
                "--machine",
                "NAME|FILE",
                "The machine to compute with. Default: the one that the plan names."
            )
        );
        calibration = With(
            Parameters.Optional(
                "--ct-calibration",
                "FILE",
                "The scanner's calibration. Default: the machine file's, or else generic."
            )
        );
        protocol = With(
            Parameters.Optional("--protocol", "FILE", "Takes its densities, overrides, machine and CT calibration.")
        );
        overrides = With(
            Parameters.Optional("--overrides", "apply|ignore", "Whether the structure set's densities replace the CT.")
        );
        grid = With(Parameters.Optional("--grid", "2mm", "The dose grid's spacing, with its unit."));
        shift = With(
            Parameters.Optional("--shift", "X,Y,Z", "Moves the patient, in mm: to the left, posterior and superior.")
        );
        rangeError = With(Parameters.Optional("--range-error", "PERCENT", "Positive makes protons go deeper."));
        uncertainty = With(
            Parameters.Optional(
                "--uncertainty",
                "PERCENT",
                "Monte Carlo's standard error where the dose is above half its maximum. Default: 1."
            )
        );
        doseTo = With(
            Parameters.Optional(
                "--dose-to",
                string.Join('|', DoseCommand.Media),
                "What Monte Carlo's dose is the dose to. Default: water."
            )
        );
        seed = With(Parameters.Seed("The same seed gives the same Monte Carlo dose."));
        letPath = With(
            Parameters.Optional(
                "--let",
                "FILE",
                "Also write Monte Carlo's dose-averaged LET, in keV/µm, as an RT Dose."
            )
        );
        force = With(Parameters.Force());
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new DoseCommand
        {
            CasePath = arguments.GetRequiredValue(casePath),
            PlanPath = arguments.GetRequiredValue(planPath),
            OutPath = arguments.GetRequiredValue(outPath),
            Engine = arguments.GetValue(engine),
            Machine = arguments.GetValue(machine) is { } named ? MachineLibrary.Load(named) : null,
            CtCalibrationPath = arguments.GetValue(calibration),
            ProtocolPath = arguments.GetValue(protocol),
            Overrides = arguments.GetValue(overrides),
            Grid = arguments.GetValue(grid),
            Shift = arguments.GetValue(shift),
            RangeError = arguments.GetValue(rangeError),
            Uncertainty = arguments.GetValue(uncertainty),
            DoseTo = arguments.GetValue(doseTo),
            Seed = arguments.GetValue(seed),
            LetPath = arguments.GetValue(letPath),
            Replace = arguments.GetValue(force),
        };
}
