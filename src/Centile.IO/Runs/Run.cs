using Centile.Anatomy;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.IO.Runs;

/// <summary>Something that a run was made from.</summary>
/// <param name="Role">Such as case, protocol, goals, plan or dose.</param>
/// <param name="Sha256">Of a file's bytes, or of a case's content.</param>
internal sealed record RunInput(string Role, string Sha256);

/// <summary>
/// A finished evaluation, with or without an optimisation before it: all that a run's folder is written from.
/// </summary>
/// <param name="Protocol">As it was run, so with the command's options applied.</param>
/// <param name="Patient">May lack a CT.</param>
/// <param name="NominalDoseGy">Of the whole course.</param>
/// <param name="Evaluation">The goals on simulated courses.</param>
internal sealed record Run(Protocol Protocol, PatientCase Patient, Volume NominalDoseGy, EvaluationResult Evaluation)
{
    /// <summary>Null when only a dose was evaluated.</summary>
    public TreatmentPlan? Plan { get; init; }

    /// <summary>What the plan was computed on; null for the generic one.</summary>
    public TreatmentMachine? Machine { get; init; }

    /// <summary>Null when the plan was made elsewhere.</summary>
    public SolverReport? Solver { get; init; }

    public IReadOnlyList<FunctionDefinition> Functions { get; init; } = [];

    public string? LimitingGoal { get; init; }

    public MonteCarloCheck? MonteCarloCheck { get; init; }

    public string Engine { get; init; } = "";

    /// <summary>
    /// What goes into <c>dicom/</c>: any of <c>plan.dcm</c>, <c>dose.dcm</c> and <c>structures.dcm</c>.
    /// </summary>
    public IReadOnlyList<DicomFile> Dicom { get; init; } = [];

    /// <summary>Besides the case.</summary>
    public IReadOnlyList<RunInput> Inputs { get; init; } = [];

    /// <summary>
    /// What was assumed or found and is no cause for worry, such as a normalisation or a gamma pass rate.
    /// </summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<(string Stage, double Seconds)> Timings { get; init; } = [];

    /// <summary>Adds the files that the protocol came from, and what reading them warned of.</summary>
    public Run From(LoadedProtocol protocol) =>
        this with
        {
            Inputs =
            [
                .. protocol.Files.Select(
                    (file, index) => new RunInput(index == 0 ? "protocol" : file.Role ?? "goals", file.Sha256)
                ),
                .. Inputs,
            ],
            Warnings = [.. protocol.Warnings, .. Warnings],
        };

    public static Run Of(PlanResult result, PatientCase patient, DicomContext dicom) =>
        new(result.Protocol, patient, result.NominalDoseGy, result.Evaluation)
        {
            Plan = result.Plan,
            Machine = result.Protocol.Delivery?.MachineData,
            Solver = result.Solver,
            Functions = result.Functions,
            LimitingGoal = result.LimitingGoal,
            MonteCarloCheck = result.MonteCarloCheck,
            Engine = result.Engine,
            Dicom = DicomOutput.ForPlan(
                result.Plan,
                result.NominalDoseGy,
                dicom,
                result.Protocol.Delivery?.MachineData as ProtonMachine,
                DerivedStructures.WithCase(patient, result.Protocol, result.Structures, result.Ptvs, dicom.CtSlices)
            ),
            Warnings = result.Warnings,
            Timings = result.Timings,
        };
}
