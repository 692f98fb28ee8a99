DATA:
  - type: tabulated nk
    data: |
        0.4 1.5 0.1
        0.8 1.4 0.3
