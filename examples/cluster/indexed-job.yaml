# UNTRIED: this has not been run in containers. One pod for each bin of a run that `vicinity run --prepare` wrote.
# Set the image, the claim, RUN, and `completions` to the number in RUN/bin-count.
apiVersion: batch/v1
kind: Job
metadata:
  name: vicinity-bins
spec:
  completionMode: Indexed
  completions: 32
  parallelism: 16
  backoffLimit: 16
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: bin
          image: YOUR-IMAGE-WITH-VICINITY
          command: [sh, -c, 'exec vicinity execute "$RUN" --bin "$JOB_COMPLETION_INDEX" --workers 2 --memory 3G']
          env:
            - { name: RUN, value: /shared/runs/YOUR-RUN }
          resources:
            requests: { cpu: 2, memory: 3500Mi }
            limits: { memory: 3500Mi }
          volumeMounts:
            - { name: shared, mountPath: /shared }
      volumes:
        # A ReadWriteMany volume that holds the work directory, and the store if there is one.
        - name: shared
          persistentVolumeClaim: { claimName: YOUR-CLAIM }
