using System.CommandLine;
using Centile.IO.Importing;
using Centile.IO.Machines;
using Centile.Planning;
using Centile.Courses;

namespace Centile.Cli;

/// <summary>The options of <c>evaluate</c> that say what is evaluated, and on which courses.</summary>
internal sealed class ImportOptions
{
    /// <summary>An exact course costs a dose calculation for each fraction.</summary>
    private const int ExactCourses = 200;

    private readonly Option<string?> plan = Parameters.Optional(
        "--plan",
        "FILE",
        "Recompute this RT Plan or RT Ion Plan on the CT. A path, or a name inside the case."
    );
    private readonly Option<string?> dose = Parameters.Optional(
        "--dose",
        "FILE",
        "Move the patient through this RT Dose. It needs no CT and no machine."
    );
    private readonly Option<string?> machine = Parameters.Optional(
        "--machine",
        "NAME|FILE",
        "The machine to recompute on. Default: the plan's, if it is built in or the protocol's."
    );
    private readonly Option<Normalization?> normalization = Parameters.Parsed<Normalization?>(
        "--normalize",
        "RULE",
        "Scale the dose: prescription (the target's median), dose (to the exported one), "
            + "or like \"CTV: D95% = 57 Gy\".",
        Normalization.Parse
    );
    private readonly Option<bool> anchor = Parameters.Flag(
        "--anchor",
        "Keep the exported dose as the nominal one, and recompute only its changes under errors."
    );
    private readonly Option<int?> courses = Parameters.Whole(
        "--courses",
        "How many courses to simulate. Default: the protocol's.",
        least: 1,
        most: Limits.Courses
    );
    private readonly Option<int?> seed = Parameters.Seed(
        "The same seed gives the same courses. Default: the protocol's."
    );
    private readonly Option<bool> exact = Parameters.Flag(
        "--exact",
        $"Compute every fraction at its own error. Slow, so the default falls to {ExactCourses} courses."
    );

    public ImportOptions() => normalization.Aliases.Add("--normalise");

    public Option[] All => [plan, dose, machine, normalization, anchor, courses, seed, exact];

    /// <summary>Those whose value may be a path.</summary>
    public Option[] Files => [plan, dose, machine];

    public ImportRequest Read(ParseResult arguments) =>
        new()
        {
            PlanPath = arguments.GetValue(plan),
            DosePath = arguments.GetValue(dose),
            Machine = arguments.GetValue(machine) is { } named ? MachineFile.Load(named) : null,
            Normalization = arguments.GetValue(normalization),
            IsAnchored = arguments.GetValue(anchor),
            IsExact = arguments.GetValue(exact),
        };

    /// <summary>The protocol with the courses and the seed that the options ask for.</summary>
    public Protocol Apply(ParseResult arguments, Protocol protocol)
    {
        SamplingSettings sampling = protocol.Evaluation;
        bool hasDefaultCourses = sampling.Courses == SamplingSettings.ForEvaluation.Courses;
        int usualCourses = arguments.GetValue(exact) && hasDefaultCourses ? ExactCourses : sampling.Courses;
        return protocol with
        {
            Evaluation = sampling with
            {
                Courses = arguments.GetValue(courses) ?? usualCourses,
                Seed = arguments.GetValue(seed) ?? sampling.Seed,
            },
        };
    }
}
