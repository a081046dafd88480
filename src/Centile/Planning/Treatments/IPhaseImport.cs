using Centile.Dose;
using Centile.Evaluation;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>Makes a treatment of one phase that comes from elsewhere, in three steps.</summary>
internal interface IPhaseImport
{
    /// <summary>Whether its dose can be computed under a range error.</summary>
    bool HasRange { get; }

    /// <summary>The work of its doses.</summary>
    DoseEffort Effort(PreparedCase prepared) => DoseEffort.OfCloud;

    /// <summary>Reads or computes the dose.</summary>
    Treatment Compute(PreparedCase prepared, int fractions, Job job);

    /// <summary>Multiplies the dose, and notes the condition that this meets.</summary>
    Treatment Scale(Treatment treatment, double factor, string condition);

    /// <summary>Adds what is left to say or do once the dose has its final size.</summary>
    Treatment Finish(Treatment treatment, PreparedCase prepared, SampleSet samples, Job job) => treatment;
}
